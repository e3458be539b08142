"""The benchmark of `fleet`: fleet.py NVMELENS [FOLDER OF REPORTS]; $RELEASED may name the program of 0.2.0"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def write_fleet(program, path, count):
    """Hosts that each have the demo's drives, with serials of their own."""
    demo = subprocess.run([program, "inventory", "--demo", "-o", "ndjson"], capture_output=True, check=True).stdout
    drives = [json.loads(line) for line in demo.splitlines()]
    with open(path, "w") as file:
        for number in range(count):
            own = {"host": f"host{number // len(drives):05}", "serial": f"SN7{number:09}"}
            print(json.dumps(drives[number % len(drives)] | own, separators=(",", ":")), file=file)


def measure(commands, rounds):
    """Each command's median CPU seconds and its peak MiB, after one round that warms the caches."""
    samples = {name: [] for name in commands}
    for _ in range(rounds + 1):
        for name, command in commands.items():
            timed = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", *command], stdout=subprocess.DEVNULL,
                                   stderr=subprocess.PIPE)
            assert timed.returncode in (0, 1), timed.stderr
            user, system, peak = map(float, timed.stderr.split()[-3:])
            samples[name].append((user + system, peak / 1024))
    return {name: (statistics.median(seconds for seconds, _ in each[1:]), max(peak for _, peak in each))
            for name, each in samples.items()}


def main(program, reports=None):
    with tempfile.TemporaryDirectory() as directory:
        large, small = Path(directory, "large"), Path(directory, "small")
        write_fleet(program, large, 50_000)
        write_fleet(program, small, 5_000)
        commands = {"large": [program, "fleet", large, "-o", "json"], "small": [program, "fleet", small, "-o", "json"],
                    "jq": ["jq", "-c", ".serial", large]}
        commands |= {"reports": [program, "fleet", reports, "-o", "json"]} if reports else {}
        if released := os.environ.get("RELEASED"):
            commands["released"] = [released, "fleet", large, "-o", "json"]
        figures = measure(commands, 3)
        outputs = {form: measure({form: [program, "inventory", "--from", large, "-o", form]}, 1)[form][1]
                   for form in ("ndjson", "prometheus")}
        megabytes = large.stat().st_size / 1e6
    seconds, peak = figures["large"]
    print("| Work | nvmelens | Against | Ratio |\n|---|---|---|---|")
    for work, other in [(f"50,000 drives of NDJSON ({megabytes:.0f} MB), against `jq -c .serial`", "jq"),
                        ("the same, against 5,000 drives", "small"),
                        *[("the same, against release 0.2.0", "released")] * ("released" in figures)]:
        against = figures[other][0]
        print(f"| {work} | {seconds:.2f} s | {against:.2f} s | {seconds / against:.3g} |")
    print(f"| the same, peak memory | {peak:.0f} MiB | | |")
    for form, mebibytes in outputs.items():
        size = megabytes / 1.048576
        print(f"| `inventory --from` it, `-o {form}`: peak memory, against its size | {mebibytes:.0f} MiB "
              f"| {size:.0f} MiB | {mebibytes / size:.3g} |")
    if reports:
        print("| the folder of reports | {:.2f} s, {:.0f} MiB | | |".format(*figures["reports"]))


if __name__ == "__main__":
    main(*sys.argv[1:])
