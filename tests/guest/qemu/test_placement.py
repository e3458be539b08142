"""Flexible Data Placement, zones and inline metadata, on QEMU 10."""

from rig import node, rejected_commands
from tool import drive, failure, pick, result, run, text
from traces import counts

MIB = 1 << 20


def test_fdp_counts_what_the_trace_sees():
    with rejected_commands() as rejected:
        (before,) = drive("log", "fdp", node("fdp"))["fdp"]
        write = f"dd if=/dev/zero of={node('fdp-n1')} bs=64k count=64 oflag=direct status=none"
        traced = result("align", "trace", node("fdp-n1"), "--", *write.split())
        (after,) = drive("log", "fdp", node("fdp"))["fdp"]
        wear = drive("wear", node("fdp"))["wear"]
        assert "no Flexible Data Placement" in failure("log", "fdp", node("dual"), code=3)
        assert drive("fdp", "stats", node("fdp"), "-e", 1)["fdp"] == [after]
        assert len(run("fdp", "stats", node("fdp"), "-e", 1, "-b").stdout) == 64
        assert "no endurance group 2" in failure("fdp", "stats", node("fdp"), "-e", 2)
    assert rejected == []
    assert pick(after, "endurance_group", "enabled", "write_amplification") == (1, True, 1)
    assert pick(after, "reclaim_unit_bytes", "reclaim_groups", "reclaim_unit_handles") == (16 * MIB, 2, 8)
    assert after["host_written_bytes"] - before["host_written_bytes"] == counts(traced)["write"][1] == 4 * MIB
    assert pick(traced, "measured_write_amplification", "measured_source", "measured_host_bytes") == (1, "fdp", 4 * MIB)
    assert pick(wear, "write_amplification", "write_amplification_source") == (1, "fdp")
    run("capture", node("fdp"), "--output", "saved")
    assert drive("log", "fdp", "--from", "saved")["fdp"] == [after]
    assert "from when FDP was configured" in text("wear", "--from", "saved")


def violations(device, operation, offset, length):
    io = ("--op", operation, "--offset", offset, "--length", length)
    return result("align", "check", device, *io, code=1)["violations"]


def test_zones_of_64_mib():
    assert violations(node("formats-n1"), "write", "65532k", "8k") == ["zone_boundary", "zone_write"]
    assert violations(node("formats-n1"), "read", "65532k", "8k") == ["zone_boundary"]
    assert [entry["tool"] for entry in result("align", "advise", node("formats-n1"))["advice"]] == ["fio"]


def test_mdts_counts_inline_metadata():
    """MDTS is 128 KiB, and a block 4,096 bytes with 64 of metadata."""
    io = ("--op", "read", "--offset", 0, "--length", "128k")
    verdict = result("align", "check", node("formats"), "-n", 7, *io, code=1)
    assert (verdict["violations"], verdict["rules"]["max_transfer_bytes"]) == (["max_transfer"], 31 * 4096)
    assert "disabled as a block device" in failure("align", "advise", node("formats"), "-n", 7, code=3)
