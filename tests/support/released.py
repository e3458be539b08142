"""The releases, and what each one's program answered to command lines.

A release's fixtures are written once: `released.py VERSION`, with $NVMELENS naming a build of its commit. The lines and
the files that they read come from release_X_Y_Z.py, which no test uses. The answers map each line to its exit code and
standard output; `xzcat` shows them. The lines run in order in one directory, so a later one may read what an earlier
one saved.
"""

import hashlib
import importlib
import json
import lzma
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tool import BINARY, FIXTURE, text

FIXTURES = FIXTURE.parent


class Release(NamedTuple):
    commit: str
    answers: str
    schema: str
    files: str = ""  # an archive of what its lines read, beside the files of 0.1.0


RELEASES = {
    "0.1.0": Release("16e8437", "answers-v1.json.xz", "schema-v1.json"),
    "0.2.0": Release("22aa474", "0.2.0/answers.json.xz", "0.2.0/schema.json.xz", "0.2.0/files.tar.xz"),
}


def listed(lines):
    return [line.strip() for line in lines.replace("\n", ";").split(";") if line.strip()]


def utc(seconds):
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def lasting(output, started):
    """Binary output by its hash, and text without this machine's name and the time of the run."""
    if b"\0" in output:
        return "sha256 " + hashlib.sha256(output).hexdigest()
    # The program's clock may be a tick behind.
    first, last = utc(started - 1), utc(time.time())

    def unless_saved(found):
        if not first <= found["time"] <= last:
            return found[0]
        host = '"here"' if found["host"] == json.dumps(socket.gethostname()) else found["host"]
        return f'"host": {host}, "collected_at": "now"'

    stamp = r'"host": ?(?P<host>null|"[^"]*"),\s*"collected_at": ?"(?P<time>[\dT:-]+Z)"'
    return re.sub(stamp, unless_saved, output.decode())


def run_all(version, lines, directory):
    """The exit code and standard output of each line. One that ends in `< FILE` gets that as its standard input."""
    shutil.copy(FIXTURE, directory / "rig.json")
    shutil.copy(FIXTURES / "inventory-v1.json", directory / "inventory.json")
    (directory / "data.bin").write_bytes(bytes(range(16)))
    if RELEASES[version].files:
        subprocess.run(["tar", "-x", "--no-same-owner", "-f", "-"], cwd=directory, check=True,
                       input=contents(RELEASES[version].files))
    answers = {}
    for line in lines:
        words, _, source = line.partition(" < ")
        started = time.time()
        done = subprocess.run([BINARY, *shlex.split(words)], cwd=directory, capture_output=True,
                              input=(directory / source).read_bytes() if source else b"")
        answers[line] = [done.returncode, lasting(done.stdout, started)]
    return answers


def contents(name):
    data = (FIXTURES / name).read_bytes()
    return lzma.decompress(data) if name.endswith(".xz") else data


def recorded(version="0.1.0"):
    return json.loads(contents(RELEASES[version].answers))


def store(name, data):
    # Answers repeat each other from far apart, so the window is large.
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 32 << 20, "nice_len": 273}]
    with open(FIXTURES / name, "xb") as file:
        file.write(lzma.compress(data, filters=filters))


def record(version):
    release, module = RELEASES[version], importlib.import_module("release_" + version.replace(".", "_"))
    if version not in text("--version").split():
        sys.exit(f"{BINARY} is not release {version}")
    (FIXTURES / release.answers).parent.mkdir(exist_ok=True)
    store(release.schema, text("schema").encode())
    with tempfile.TemporaryDirectory() as files, tempfile.TemporaryFile() as archive:
        os.chdir(files)
        module.write_files()
        with tarfile.open(fileobj=archive, mode="w") as tar:
            for path in sorted(filter(Path.is_file, Path().rglob("*"))):
                entry = tarfile.TarInfo(str(path))
                entry.size = path.stat().st_size
                with path.open("rb") as file:
                    tar.addfile(entry, file)
        archive.seek(0)
        store(release.files, archive.read())
        lines = dict.fromkeys(module.lines())
    with tempfile.TemporaryDirectory() as scratch:
        store(release.answers, json.dumps(run_all(version, lines, Path(scratch)), indent=0).encode())


if __name__ == "__main__":
    record(sys.argv[1])
