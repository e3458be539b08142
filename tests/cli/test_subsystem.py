"""Drives that are not one controller with plain namespaces, as edits of the fixture."""

import json
import resource
from pathlib import Path

import pytest
from tool import BINARY, drive, envelope, failure, pick, run, text

UNDER_SANITIZER = b"__asan_init" in Path(BINARY).read_bytes()


def findings(path, code):
    return {each["id"]: each for each in envelope("check", "--from", path, code=code)["result"]["findings"]}


def test_a_drive_without_a_live_path_is_critical(capture):
    for path in capture.keep("OCP").drive("OCP")["controllers"]:
        path["state"] = "dead"
    found = findings(capture.save(), 1)
    assert found["drive_unreachable"]["severity"] == "critical" and "namespace_inaccessible" not in found


@pytest.mark.parametrize("second, lost", [("optimized", False), ("non-optimized", False), ("change", True)])
def test_a_namespace_is_lost_when_no_path_reaches_it(capture, second, lost):
    (entry,) = capture.keep("OCP").drive("OCP")["namespaces"]
    entry["ana_states"] = dict(zip(entry["controllers"], ["inaccessible", second]))
    run("inventory", "--from", capture.save(), "-o", "json", "--output", "inventory")
    for source in (capture.path, "inventory"):
        assert ("namespace_inaccessible" in findings(source, int(lost))) == lost
    metrics = text("inventory", "--from", capture.path, "-o", "prometheus")
    for path, reachable in zip(entry["controllers"], [0, int(not lost)]):
        assert f'namespace_path_state_reachable{{serial="OCP",nsid="1",device="{path}"}} {reachable}\n' in metrics
        assert f'nvmelens_path_detail_live{{serial="OCP",device="{path}"}} 1\n' in metrics


def test_the_audit_covers_each_block_node_of_one_nsid(capture):
    recorded = capture.keep("OCP").drive("OCP")
    (first,) = recorded["namespaces"]
    second_path = first["controllers"].pop()
    misaligned = {"device": "/dev/nvme9n1p1", "start_bytes": 63 * 512, "size_bytes": 1 << 30}
    twin = {"device": "/dev/nvme9n1", "controllers": [second_path], "partitions": [misaligned]}
    recorded["namespaces"] = [first | {"partitions": []}, first | twin]
    recorded["volumes"] = []
    recorded["commands"] += [command | {"controller": second_path} for command in recorded["commands"]]
    found = envelope("align", "audit", "--from", capture.save(), code=1)["result"]["findings"]
    assert [pick(each, "id", "device") for each in found] == [("partition_misaligned", "/dev/nvme9n1p1")]


def test_an_old_capture_says_what_it_cannot_tell(capture):
    capture.keep("OCP").put("OCP", "Identify Controller", 76, 0x0B).put("OCP", "Identify Namespace 1", 102, 2, 2)
    result = envelope("check", "--from", capture.save())["result"]
    assert {"ana_state", "controller_logs"} <= {gap["subject"] for gap in result["not_examined"]}
    (message,) = [each["message"] for each in result["findings"] if each["id"] == "id_without_support"]
    assert "endurance group 2" in message and "NVM Set" not in message


def test_a_namespace_without_a_block_node_is_listed_and_found(capture):
    capture.keep("CONSUMER").drive("CONSUMER")["namespaces"] = []
    (entry,) = drive("list", "--from", capture.save())["namespaces"]
    assert pick(entry, "nsid", "device", "size_bytes") == (1, None, 1953525168 * 512)
    assert findings(capture.path, 1)["namespace_without_device"]["severity"] == "warning"


def test_a_namespace_without_blocks_is_no_error_and_gets_no_advice(capture):
    recorded = capture.keep("CONSUMER").drive("CONSUMER")
    recorded["namespaces"][0] |= {"device": "", "size_bytes": 0, "queue": {}, "partitions": []}
    capture.command("CONSUMER", "Identify Namespace 1")["status"] = 0x412C
    (entry,) = drive("inventory", "--from", capture.save())["namespaces"]
    assert pick(entry, "nsid", "command_set", "alignment") == (1, "other", None)
    assert "namespace_without_device" not in findings(capture.path, 0)
    assert "no logical blocks" in failure("align", "advise", recorded["device"], "--from", capture.path, code=3)


def test_the_kernels_lack_of_a_limit_is_no_size(capture):
    capture.keep("CONSUMER").drive("CONSUMER")["namespaces"][0]["queue"]["max_transfer_bytes"] = 2147483644 * 1024
    assert drive("list", "--from", capture.save())["namespaces"][0]["queue_limits"]["max_transfer_bytes"] is None


def test_anonymize_replaces_mounts_and_the_ids_among_descriptors(capture, tmp_path):
    recorded = capture.keep("CONSUMER").drive("CONSUMER")
    descriptors = b"\3\x10\0\0a-secret-uuid-16\4\1\0\0\1"
    recorded["namespaces"][0] |= {"device": "", "mounts": ["/home/secret"]}
    recorded["commands"].append({"opcode": 6, "nsid": 1, "cdw10": 3, "length": 4096, "data": {"0": descriptors.hex()}})
    run("capture", "--from", capture.save(), "--anonymize", "--output", "public")
    public = (tmp_path / "public").read_text()
    assert "secret" not in public and b"secret".hex() not in public
    assert drive("list", "--from", "public")["namespaces"][0]["command_set"] == "key_value"


def capped(mebibytes):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))}


needs_a_cap = pytest.mark.skipif(UNDER_SANITIZER, reason="ASan reserves terabytes of address space")


@needs_a_cap
def test_empty_pages_take_no_memory(capture):
    empty = [{"opcode": 2, "cdw12": number, "length": 4096, "data": {}} for number in range(30_000)]
    capture.keep("CONSUMER").drive("CONSUMER")["commands"] += empty  # 117 MiB of pages
    assert drive("log", "smart", "--from", capture.save(), **capped(80))["health"]["percent_used"] == 3


def test_a_capture_is_refused_as_soon_as_it_passes_a_limit(tmp_path):
    # What follows the limit is never parsed, or the message would be about that.
    (tmp_path / "big").write_text('{"format": "nvmelens-capture", "junk": [' + "0," * 2_000_001 + "not JSON")
    assert "limit of 2000000 values" in failure("inventory", "--from", "big")


@needs_a_cap
def test_running_out_of_memory_is_an_error_wherever_it_happens(capture):
    one = json.dumps(capture.drive("FULL"))
    device = capture.drive("FULL")["device"]
    capture.document["drives"] = [json.loads(one.replace(device, f"/dev/nvme{n}")) for n in range(100, 160)]
    capture.save()
    least = next(cap for cap in range(4, 200, 2) if run("--version", code=None, **capped(cap)).returncode == 0)
    outcomes = []
    while not outcomes or outcomes[-1].returncode == 2:
        cap = capped(least + 1 + 2 * len(outcomes))
        outcomes.append(run("inventory", "--from", capture.path, "-o", "json", code=None, **cap))
    assert {done.returncode for done in outcomes} == {0, 2}
    assert all(b"not enough memory" in done.stderr for done in outcomes if done.returncode)
