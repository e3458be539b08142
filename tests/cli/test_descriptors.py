"""Standard input, output and error as other programs leave them, and what is printed on the last."""

import fcntl
import json
import os
import subprocess
from pathlib import Path

from reports import healthy
from tool import BINARY, run


def test_a_warning_stays_out_of_the_output_file_when_standard_error_is_closed():
    Path("report").write_text(healthy().replace("522,706", "many"))
    run("inventory", "--from", "report", "-v", "-o", "json", "--output", "json", preexec_fn=lambda: os.close(2))
    assert json.loads(Path("json").read_text())["drives"][0]["warnings"][0]["id"] == "unreadable_value"


def test_a_closed_standard_output_is_still_an_error():
    assert b"standard output" in run("list", "--demo", preexec_fn=lambda: os.close(1), code=6).stderr


def test_non_blocking_pipes_are_waited_for():
    (from_us, to_tool), (from_tool, to_us) = os.pipe(), os.pipe()
    for tool_end in (from_us, to_us):
        os.set_blocking(tool_end, False)
        fcntl.fcntl(tool_end, fcntl.F_SETPIPE_SZ, 4096)
    with subprocess.Popen([BINARY, "inventory", "--from", "-", "-o", "json"], stdin=from_us, stdout=to_us) as tool:
        os.close(from_us)
        os.close(to_us)
        # Each pipe holds one page, so the tool finds the one empty and the other full many times.
        with open(to_tool, "wb") as sent:
            sent.write(healthy(serial="--").encode() * 100)
        with open(from_tool, "rb") as received:
            assert len(json.load(received)["drives"]) == 100
    assert tool.returncode == 0


def test_a_warning_of_many_files_is_printed_once_with_their_count():
    os.mkdir("in")
    for number in range(7):
        Path(f"in/report{number}").write_text(healthy(serial="--").replace("522,706", "many"))
        Path(f"in/note{number}").write_text("hello")
    lines = run("list", "--from", "in").stderr.decode().splitlines()
    assert len(lines) == 2 and all("and 6 more (7 in all)" in line for line in lines)
