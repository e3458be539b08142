"""What today's smartctl and nvme-cli print of every page that we import, against our own reading of it."""

import os
import subprocess

import pytest
from reports import leaves
from rig import node
from test_other_tools import EVERY_TOOL, NOT_COMPARED, facts
from tool import ROOT, envelope

pytestmark = pytest.mark.skipif(os.uname().release.startswith("6.1."), reason="the kernel does not bear on it")
SID, EXPERIMENTAL = (ROOT / "build/suites" / suite / "bin" for suite in ("sid", "experimental"))
PAGES = {
    "full": (["id-ctrl", "id-ns -n 1", "nvm-id-ns -n 1", "smart-log", "fw-log", "endurance-log -g 1",
              "endurance-log -g 3", "id-nvmset", "id-uuid", "feat perf-characteristics"],
             EVERY_TOOL | {"namespaces.0.alignment.read.optimal_bytes", "endurance_groups.1.media_written_bytes",
                           "nvm_sets.2.total_bytes", "uuids.3.name", "performance.0.read_latency.code",
                           "wear.write_amplification", "firmware_slots.running"}),
    "ocp": (["smart-log", "ocp smart-add-log"], {"ocp.media_written_bytes", "ocp.unaligned_writes"}),
}


def our_reading(name):
    return facts(envelope("inventory", node(name), "--sections", "all", code=None)["drives"][0])


def assert_agrees(output, ours, expected_keys):
    document = envelope("inventory", "--sections", "all", "--from", "-", input=output)
    (imported,) = document["drives"]
    assert document["warnings"] == []
    # The tools' own rejected commands are counted.
    theirs = {key: value for key, value in leaves(imported | {"error_log": None}).items()
              if not NOT_COMPARED.match(key) and key != "health.error_log_entries"}
    assert expected_keys - set(theirs) == set(), output.decode()
    assert {key: (value, ours.get(key)) for key, value in theirs.items() if ours.get(key) != value} == {}


@pytest.mark.parametrize("name", PAGES)
def test_nvme_cli_2_16_and_3_1(name):
    commands, keys = PAGES[name]
    ours = our_reading(name)
    for tools in (SID, EXPERIMENTAL):
        for form in ("normal", "json"):
            output = b""
            for command in commands:
                words = [*command.split(), os.path.realpath(node(name)), "-o", form]
                output += f"# nvme {' '.join(words)}\n".encode() + subprocess.run(
                    [tools / "nvme", *words], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True).stdout
            assert_agrees(output, ours, keys)


def test_smartctl_7_5():
    ours = our_reading("full")
    for options in ("-x", "-xj"):
        output = subprocess.run([SID / "smartctl", options, node("full-n1")], stdout=subprocess.PIPE).stdout
        assert_agrees(output, ours, EVERY_TOOL)
