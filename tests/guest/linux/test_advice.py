"""The real tools follow the advice, on namespaces of Linux's own target."""

import os
import re
from pathlib import Path

import pytest
from rig import node
from tool import other_tool, result

RAID, QLC = "shapes-n2", "shapes-n3"  # units of 64 KiB, three and four wide


def advice(name, tool):
    return next(entry["options"] for entry in result("align", "advise", node(name))["advice"] if entry["tool"] == tool)


def test_xfs_keeps_the_width_of_a_raid():
    planned = other_tool("mkfs.xfs", "-N", "-f", *advice(RAID, "mkfs.xfs"), node(RAID)).decode()
    assert re.search(r"sunit=16 +swidth=48 blks", planned)


@pytest.mark.parametrize("name", [RAID, QLC])
def test_what_pvcreate_and_cryptsetup_make_passes_the_audit(name):
    disk, environment = node(name), os.environ | {"LVM_SYSTEM_DIR": "", "DM_DISABLE_UDEV": "1"}
    group = name.replace("-", "_")
    without_udev = "activation{udev_sync=0 udev_rules=0} devices{obtain_device_list_from_udev=0}"
    lvm = ("--config", without_udev, "--devices", disk)
    other_tool("lvm", "pvcreate", *lvm, *advice(name, "pvcreate"), disk, env=environment)
    other_tool("lvm", "vgcreate", *lvm, group, disk, env=environment)
    other_tool("lvm", "lvcreate", *lvm, "-Zn", "-l", 1, group, env=environment)
    try:
        assert os.listdir(f"/sys/block/{Path(disk).name}/holders")
        assert result("align", "audit", disk)["findings"] == []
    finally:
        other_tool("dmsetup", "remove", "--noudevsync", f"{group}-lvol0")

    Path("key").write_text("not a secret")
    quick = ("--pbkdf", "pbkdf2", "--pbkdf-force-iterations", 1000, "--luks2-keyslots-size", "256k", "-c", "aes-ecb")
    cryptsetup = ("cryptsetup", "-q", "--disable-locks", "--key-file", "key")
    other_tool(*cryptsetup, "luksFormat", *quick, *advice(name, "cryptsetup"), disk, env=environment)
    other_tool(*cryptsetup, "open", "--disable-keyring", disk, "advised", env=environment)
    try:
        assert os.listdir(f"/sys/block/{Path(disk).name}/holders")
        assert result("align", "audit", disk)["findings"] == []
    finally:
        other_tool("dmsetup", "remove", "--noudevsync", "advised")
    other_tool("dd", "if=/dev/zero", f"of={disk}", "bs=1M", "count=1", "oflag=direct", "status=none")
