"""The benchmark behind scripts/bench. Each part runs its rivals in turn, so that drift falls on all alike."""

import copy
import json
import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

OURS, STATIC = "build/nvmelens", "build/static/nvmelens"
NVME_LOOP = """for c in $(ls /sys/class/nvme); do
    nvme id-ctrl /dev/$c -o json; nvme smart-log /dev/$c -o json; nvme error-log /dev/$c -o json
    nvme fw-log /dev/$c -o json; nvme list-ns /dev/$c -o json; nvme id-ns /dev/$c -n 1 -o json
done"""


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def median_seconds(commands, rounds):
    """Each command's median CPU time, after one round that warms the caches. In the rig, 1 ns is an instruction."""
    times = {name: [] for name in commands}
    for _ in range(rounds + 1):
        for name, command in commands.items():
            start = children_seconds()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            times[name].append(children_seconds() - start)
    return {name: statistics.median(samples[1:]) for name, samples in times.items()}


def peak_mib(command):
    """GNU time, since a child of Python would start with Python's own peak."""
    timed = subprocess.run(["/usr/bin/time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                           check=True)
    return int(timed.stderr.split()[-1]) / 1024


def guest_peers():
    one = ["/dev/nvme0n1", "-o", "json"]
    short = {"id_ns": [OURS, "id", "ns", *one], "static": [STATIC, "id", "ns", *one], "nvme": ["nvme", "id-ns", *one],
             "list": [OURS, "list"], "nvme_list": ["nvme", "list"], "inventory": [OURS, "inventory", "-o", "json"]}
    # The suite's script only starts the program with its own libraries, and the shell's cost is not nvme-cli's.
    nvme3 = shlex.split(Path("build/suites/experimental/bin/nvme").read_text().splitlines()[1])[1:-1]
    # On the rig, 3.1's `id ns` fails on a block node.
    short |= {"nvme3": [*nvme3, "id", "ns", "/dev/nvme0", "-n", "1", "-o", "json"], "nvme3_list": [*nvme3, "list"],
              "version": [OURS, "--version"]}
    memory = {"one_drive_mib": peak_mib([OURS, "inventory", "nvme0", "-o", "json"])}
    return median_seconds(short, 3) | median_seconds({"nvme_loop": ["bash", "-c", NVME_LOOP]}, 1) | memory


def guest_namespaces():
    commands = {name: [OURS, "inventory", f"/run/rig/{name}", "-o", "json"] for name in ("ns100", "ns1000")}
    return median_seconds(commands, 1) | {"ns1000_mib": peak_mib(commands["ns1000"])}


def in_rig(part, drives, qemu_drives, scratch):
    description = scratch / "drives.json"
    description.write_text(json.dumps(drives))
    command = ["tests/rig/rig", "--timeout", "1200", "--drives", description, "--qemu-drives", str(qemu_drives),
               "--clock", "instructions", "env", "-u", "LD_LIBRARY_PATH", "python3", "-B", __file__, part]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def drive_with(count):
    namespace = {"nsze": 2048, "nsfeat": 16, "npwg": 7, "npwa": 7, "npdg": 7, "npda": 7, "nows": 7}
    return {"controller": {"ver": 0x10400}, "namespaces": {str(nsid): namespace for nsid in range(1, count + 1)}}


def capture_times(scratch):
    capture = json.loads(Path("cli/shell/demo.json").read_text())
    commands = {}
    for count in (100, 1000):
        drives = [copy.deepcopy(capture["drives"][0]) for _ in range(count)]
        for number, drive in enumerate(drives):
            drive["device"] = drive["controllers"][0]["device"] = f"/dev/nvme{number}"
            for namespace in drive["namespaces"]:
                namespace["controllers"] = [drive["device"]]
        path = scratch / f"{count}.json"
        path.write_text(json.dumps(capture | {"drives": drives}))
        commands[f"capture{count}"] = [OURS, "inventory", "--from", path, "-o", "json"]
    return median_seconds(commands, 9)


def sparse_capture_memory(scratch):
    """A capture of empty pages, which would take 1 GB if they were filled out."""
    capture = json.loads(Path("cli/shell/demo.json").read_text())
    empty = {"what": "Get Log Page C2h, a page of nothing but zeroes", "opcode": 2, "length": 4096, "data": {}}
    capture["drives"][0]["commands"] += [empty | {"cdw12": number} for number in range(240_000)]
    path = scratch / "sparse.json"
    path.write_text(json.dumps(capture))
    return {"sparse_file_mib": path.stat().st_size / 2**20, "sparse_mib": peak_mib([OURS, "inventory", "--from", path])}


def main():
    os.environ.pop("LD_LIBRARY_PATH", None)  # searching it would slow every program that loads libraries
    with tempfile.TemporaryDirectory() as directory:
        scratch = Path(directory)
        figures = in_rig("guest_peers", {}, 24, scratch) | capture_times(scratch)
        figures |= sparse_capture_memory(scratch)
        figures |= in_rig("guest_namespaces", {"ns100": drive_with(100), "ns1000": drive_with(1000)}, 0, scratch)
    print("| Work | nvmelens | Against | Ratio |\n|---|---|---|---|")
    for work, ours, theirs in [
        ("`inventory -o json`, 24 drives, against a loop of nvme-cli 2.3", "inventory", "nvme_loop"),
        ("`id ns -o json`, against nvme-cli 2.3", "id_ns", "nvme"),
        ("the same, against nvme-cli 3.1", "id_ns", "nvme3"),
        ("the static build, against 2.3", "static", "nvme"),
        ("`nvmelens --version`, which does little but load, against 2.3's `id-ns`", "version", "nvme"),
        ("`list`, against 2.3's `nvme list`", "list", "nvme_list"),
        ("the same, against 3.1's", "list", "nvme3_list"),
        ("one drive with 1,000 namespaces, against 100", "ns1000", "ns100"),
        ("a capture of 1,000 drives, against 100", "capture1000", "capture100"),
    ]:
        unit = "ms" if ours.startswith("capture") else "M"
        print(f"| {work} | {figures[ours] * 1000:,.1f} {unit} | {figures[theirs] * 1000:,.1f} {unit} "
              f"| {figures[ours] / figures[theirs]:.3g} |")
    print(f"| peak memory, one drive | {figures['one_drive_mib']:.1f} MiB | | |")
    print(f"| peak memory, 1,000 namespaces | {figures['ns1000_mib']:.1f} MiB | | |")
    used, size = figures["sparse_mib"], figures["sparse_file_mib"]
    print(f"| peak memory, a capture of 240,000 empty pages, against its size | {used:.1f} MiB | {size:.1f} MiB "
          f"| {used / size:.3g} |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps({"guest_peers": guest_peers, "guest_namespaces": guest_namespaces}[sys.argv[1]]()))
    else:
        main()
