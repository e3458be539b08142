"""What the drive receives, whichever libnvme the program was built with. `scripts/test libnvme3` runs this too."""

import os
import stat
from pathlib import Path

from rig import GET_LOG, node, one_kernel
from tool import drive, other_tool, pick, result, run

pytestmark = one_kernel
IDENTIFY = 0x06


def received(log, name):
    return [(entry["opcode"], entry["cdw10"] & 0xFF, entry["status"]) for entry in log.of(name)]


def test_opening_a_drive_sends_no_probe(log):
    run("log", "smart", node("consumer"))
    assert received(log, "consumer") == [(IDENTIFY, 0x01, 0), (GET_LOG, 0x02, 0)]


def test_a_failed_command_is_sent_once(log):
    run("log", "endurance", node("odd"), "-g", 1, code=5)
    assert [entry for entry in received(log, "odd") if entry[2]] == [(GET_LOG, 0x09, 0x006)]


def test_a_generic_node_gives_its_nsid():
    generic = os.path.realpath(node("full-n7")).replace("nvme", "ng")
    assert [entry["nsid"] for entry in drive("id", "ns", generic)["namespaces"]] == [7]


def test_a_node_that_a_container_has_renamed(log):
    """As after `docker run --device /dev/nvme3:/dev/data`: the drive's own node is missing."""
    own = Path(node("old"))
    number = own.stat().st_rdev
    other = Path("/dev/data")
    own.rename(other)
    try:
        assert drive("log", "smart", other)["health"]["power_on_hours"] == 50000
        assert received(log, "old") == [(IDENTIFY, 0x01, 0), (GET_LOG, 0x02, 0)]
        # A library that opened /dev/ and the base name would reach the other drive.
        namesake = Path("/dev/mine", os.path.basename(node("consumer")))
        namesake.parent.mkdir()
        os.mknod(namesake, stat.S_IFCHR | 0o600, number)
        assert drive("log", "smart", namesake)["health"]["power_on_hours"] == 50000
        assert received(log, "consumer") == []
    finally:
        other.rename(own)
        other_tool("rm", "-rf", "/dev/mine")


def test_a_change_carries_its_dwords_and_its_result_comes_back(log):
    for level in (15, 4):
        assert result("rrl", "set", node("full"), "--set", 1, "--level", level)["changed"]
    assert [pick(entry, "cdw10", "cdw11", "cdw12") for entry in log.changes("full")] == [(0x12, 1, 15), (0x12, 1, 4)]
