"""The kernel is the judge: `align atomic` must say yes exactly where a write with RWF_ATOMIC succeeds."""

import errno
import mmap
import os

import pytest
from layouts import mapped, mounted, partitioned
from rig import node
from tool import envelope, result

KIB = 1024
RWF_ATOMIC = 0x40
LINUX = tuple(int(part) for part in os.uname().release.split(".")[:2])
BOUNDED, AWUPF_ONLY, OFFSET, SMALL_BLOCKS = (node(f"atomic-n{nsid}") for nsid in (1, 2, 3, 4))


def kernel_takes(path, size):
    file = os.open(path, os.O_WRONLY | os.O_DIRECT)
    try:
        return os.pwritev(file, [mmap.mmap(-1, size)], 16 * size, RWF_ATOMIC) == size
    except OSError as error:
        assert error.errno in (errno.EINVAL, errno.EOPNOTSUPP)
        return False
    finally:
        os.close(file)


def judged(path, kib):
    taken = kernel_takes(path, kib * KIB)
    answer = result("align", "atomic", path, "--size", kib * KIB, code=0 if taken else 1)
    assert answer["atomic"] is taken and bool(answer["requirements"]) == taken
    return answer


@pytest.mark.parametrize(
    "device, kib, refused_by",
    [
        (BOUNDED, 16, None),
        (BOUNDED, 32, "drive"),
        (BOUNDED, 12, "kernel"),
        (BOUNDED, 2, "kernel"),
        (OFFSET, 16, "drive"),
        (OFFSET, 4, "kernel"),
        (SMALL_BLOCKS, 8, None),
        (SMALL_BLOCKS, 16, "drive"),
    ],
)
def test_a_namespace(device, kib, refused_by):
    assert judged(device, kib)["decided_by"] == refused_by


def test_native_multipath():
    """Linux 6.12 does not pass the paths' limits up to their shared node."""
    assert judged(node("dual-n1"), 16)["decided_by"] in (None, "kernel")


def test_awupf_alone():
    answer = judged(AWUPF_ONLY, 32)
    assert "AWUPF" in (answer["caution"] or answer["reason"])
    (entry,) = envelope("align", "show", AWUPF_ONLY)["drives"][0]["namespaces"]
    assert entry["queue_limits"]["atomic_write_unit_max_bytes"] == (32 if answer["atomic"] else 4) * KIB


def test_partitions_and_volumes():
    with partitioned(BOUNDED, "start=1MiB, size=8MiB", "start=10256KiB, size=8MiB") as (aligned, shifted):
        assert judged(aligned, 16)["atomic"]
        assert judged(shifted, 4)["decided_by"] == "partition"
        with mapped("kept", f"0 4096 linear {aligned} 2048") as kept:
            assert judged(kept, 16)["decided_by"] == (None if LINUX >= (6, 14) else "volume")
        with mapped("lost", f"0 4096 linear {aligned} 8200") as lost:
            assert judged(lost, 16)["decided_by"] == "volume"
    with partitioned(SMALL_BLOCKS, "start=63, size=4096") as (unbounded,):
        assert judged(unbounded, 8)["atomic"]


@pytest.mark.parametrize("kind, options", [("ext4", ()), ("xfs", ("-b", "size=16384"))])
def test_a_file(kind, options):
    with mounted("/dev/nvme0n1" if kind == "xfs" else BOUNDED, kind, *options) as top:
        empty = result("align", "atomic", top, "--size", "4k", code=1)
        assert (empty["atomic"], empty["decided_by"]) == (None, "file_system")
        assert os.listdir(top) in ([], ["lost+found"])
        (top / "table").touch()
        answers = [judged(top / "table", kib) for kib in (4, 16, 32)]
        assert result("align", "atomic", top, "--size", "16k", code=None) == answers[1]
    if LINUX < (6, 13):
        assert answers[0]["decided_by"] == "file_system"
