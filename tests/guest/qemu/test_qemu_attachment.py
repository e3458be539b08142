"""Attaching and detaching on QEMU's `dual`, whose namespace 4 starts detached. QEMU neither creates nor deletes."""

import os

from rig import node, nvme_cli, rejected_commands
from tool import failure, pick, result


def test_attach_and_detach():
    device = node("dual")
    own, other = (nvme_cli("id-ctrl", node(name))["cntlid"] for name in ("dual", "dual-second"))
    with rejected_commands() as rejected:
        listed = result("ns", "list", device)["namespaces"]
        assert [pick(entry, "nsid", "controller_ids") for entry in listed] == [
            (1, sorted([own, other])), (2, [own]), (3, [other]), (4, [])]
        assert "is private" in failure("ns", "attach", device, "-n", 3)

        block = result("ns", "attach", device, "-n", 4)["device"]
        assert nvme_cli("id-ns", block)["nsze"] == 1 << 21
        # QEMU 10 rejects any attachment that comes through a controller which has the namespace, nvme-cli's too.
        assert result("ns", "attach", node("dual-second"), "-n", 4, "-c", f"{own},{other}")["outcome"] == "changed"
        with open(block, "rb"):
            assert "has it open" in failure("ns", "detach", device, "-n", 4)
        assert result("ns", "detach", device, "-n", 4)["after"]["controller_ids"] == [other] and os.path.exists(block)
        assert result("ns", "detach", node("dual-second"), "-n", 4)["outcome"] == "changed"
        assert not os.path.exists(block)
    assert rejected == []
