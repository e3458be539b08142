"""Prints the README's picture as SVG: the demo on a colour terminal. Usage: draw-picture.py NVMELENS"""

import contextlib
import fcntl
import html
import os
import pty
import re
import struct
import subprocess
import sys
import termios

COMMANDS = ["id nvmset nvme0", "rrl get nvme0", "align show nvme0n1", "wear"]
COLUMNS = 108
CELL_WIDTH, LINE_HEIGHT, MARGIN = 8, 17, 14
STYLES = {"1": "font-weight:bold;fill:#fff", "2": "fill:#8b949e", "31": "fill:#ff7b72", "32": "fill:#56d364",
          "33": "fill:#e3b341", "36": "fill:#79c0ff"}


def on_terminal(command: list[str]) -> str:
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, COLUMNS, 0, 0))
    shown = b""
    with subprocess.Popen(command, env={"LANG": "C.UTF-8", "TERM": "xterm"}, stdin=subprocess.DEVNULL,
                          stdout=theirs) as child:
        os.close(theirs)
        with contextlib.suppress(OSError):  # EIO, once the child has closed its side
            while chunk := os.read(ours, 65536):
                shown += chunk
    os.close(ours)
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return shown.decode()


def spans(line: str) -> str:
    """Each run of words is pinned to its columns, so that the reader's font cannot bend a table."""
    column, style, drawn = 0, "", ""
    for codes, text in re.findall(r"\x1b\[([0-9;]*)m|([^\x1b]+)", line):
        if not text:
            style = ";".join(STYLES[code] for code in codes.split(";") if code not in ("", "0"))
        for run in re.finditer(r"\S+( \S+)*", text):
            left, width = MARGIN + (column + run.start()) * CELL_WIDTH, len(run[0]) * CELL_WIDTH
            styled = f' style="{style}"' if style else ""
            drawn += f'<tspan x="{left}" textLength="{width}"{styled}>{html.escape(run[0])}</tspan>'
        column += len(text)
    return drawn


def main(program: str) -> None:
    lines: list[str] = []
    for command in COMMANDS:
        # The demo's first two lines say that it is simulated, which the README says once.
        shown = on_terminal([program, *command.split(), "--demo"]).splitlines()[2:]
        lines += [f"\x1b[36m$ nvmelens {command}\x1b[0m", *shown, ""]
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, (len(lines) - 1) * LINE_HEIGHT + 2 * MARGIN
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-size="13.3" fill="#d0d7de"'
          ' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">')
    print(f'<rect width="{width}" height="{height}" rx="6" fill="#0d1117"/>')
    for number, line in enumerate(lines):
        if line:
            print(f'<text y="{MARGIN + number * LINE_HEIGHT + 13}">{spans(line)}</text>')
    print("</svg>")


if __name__ == "__main__":
    main(sys.argv[1])
