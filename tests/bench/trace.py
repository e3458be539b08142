"""The benchmark of `align trace`, behind scripts/bench."""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "support"))
import traces  # noqa: E402

OURS = os.environ.get("NVMELENS", "build/nvmelens")
JUDGE = [OURS, "align", "trace", "--unit", "16k", "-o", "json", "--trace"]
EVENTS, CPUS = 2_000_000, 2


def record(name, actions):
    """Random reads and writes of 16 tasks, in a file per CPU."""
    choose = random.Random(1)
    files = [open(f"{name}.blktrace.{cpu}", "wb") for cpu in range(CPUS)]
    sequence = [0] * CPUS
    for number in range(EVENTS // len(actions)):
        cpu, op = number % CPUS, choose.choice(["read", "write", "write"])
        request = traces.Request(op, choose.randrange(1 << 28) * 4096, choose.choice([4, 4, 16, 64, 128]) * 1024)
        for action in actions:
            sequence[cpu] += 1
            pid = 100 + number % 16
            files[cpu].write(traces.record(action | traces.CATEGORY[op], request, sequence[cpu], pid, cpu))
    for file in files:
        file.close()


def cost(command, **options):
    """CPU seconds and peak MiB, by GNU time."""
    timed = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", *command], stdout=subprocess.DEVNULL,
                           stderr=subprocess.PIPE, check=True, **options)
    user, system, kib = map(float, timed.stderr.split()[-3:])
    return user + system, kib / 1024


def beside_blkparse(name):
    rivals = [[*JUDGE, name], ["blkparse", "-i", name, "-O", "-d", "/dev/null"]]
    rounds = [[cost(command) for command in rivals] for _ in range(3)]
    ours, theirs = (statistics.median(costs[rival][0] for costs in rounds) for rival in (0, 1))
    return ours, theirs, max(costs[0][1] for costs in rounds)


def tenfold_mib(name):
    with subprocess.Popen(["cat", *sorted(Path(name).parent.iterdir()) * 10], stdout=subprocess.PIPE) as cat:
        return cost([*JUDGE, "-"], stdin=cat.stdout)[1]


NULL_DRIVE = """modprobe -a null_blk nvme-loop
mount -t configfs none /sys/kernel/config; cd /sys/kernel/config/nvmet
mkdir subsystems/null subsystems/null/namespaces/1 ports/1
echo 1 > subsystems/null/attr_allow_any_host
echo /dev/nullb0 > subsystems/null/namespaces/1/device_path; echo 1 > subsystems/null/namespaces/1/enable
echo loop > ports/1/addr_trtype; ln -s $PWD/subsystems/null ports/1/subsystems/
echo -n transport=loop,nqn=null > /dev/nvme-fabrics
until [ -b /dev/nvme0n1 ]; do sleep 0.1; done"""


def guest_fio():
    """On a drive inside the guest, so that the clock counts all of the work and no wait for this machine."""
    subprocess.run(["bash", "-ec", NULL_DRIVE], check=True)
    fio = """fio --name=t --filename=/dev/nvme0n1 --rw=randwrite --bs=4k --direct=1 --ioengine=libaio --iodepth=16
        --number_ios=20000 --output-format=json --output=/run/tmp/fio.json""".split()
    iops = {}
    for name, prefix in (("untraced", []), ("traced", [OURS, "align", "trace", "nvme0n1", "-o", "json", "--"])):
        printed = subprocess.run([*prefix, *fio], stdout=subprocess.PIPE, check=True).stdout
        iops[name] = json.loads(Path("/run/tmp/fio.json").read_text())["jobs"][0]["write"]["iops"]
    return iops | {"lost": json.loads(printed)["result"]["lost_events"]}


def main():
    print("| Work | nvmelens | Against | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as directory:
        name = f"{directory}/t"
        for work, actions in [
            ("2 million events, three a request, against blkparse", (traces.QUEUE, traces.ISSUE, traces.COMPLETE)),
            ("the same, all of them issues", (traces.ISSUE,)),
        ]:
            record(name, actions)
            ours, theirs, mib = beside_blkparse(name)
            print(f"| {work} | {ours * 1000:,.0f} ms | {theirs * 1000:,.0f} ms | {ours / theirs:.2f} |")
        print(f"| peak memory, 2 million issues | {mib:.1f} MiB | | |")
        print(f"| peak memory, 20 million | {tenfold_mib(name):.1f} MiB | | |", flush=True)
        Path(directory, "none.json").write_text("{}")
        rig = ["tests/rig/rig", "--timeout", "900", "--clock", "instructions", "--qemu-drives", "0"]
        rig += ["--drives", f"{directory}/none.json"]
        guest = [*rig, "env", f"NVMELENS={OURS}", "python3", "-B", __file__, "guest"]
        fio = json.loads(subprocess.run(guest, stdout=subprocess.PIPE, check=True).stdout)
    print(f"| fio while traced, against untraced; {fio['lost']} events lost | {fio['traced']:,.0f} IOPS "
          f"| {fio['untraced']:,.0f} IOPS | {fio['traced'] / fio['untraced']:.2f} |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(guest_fio()))
    else:
        main()
