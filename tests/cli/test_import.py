"""--from on other tools' output, on our own, and on folders."""

import json
import os
import re
from pathlib import Path

import pytest
from reports import (ATA, HEALTH, IDENTITY, OTHER_PAGES, SMART_LOG_JSON, SMARTCTL_JSON, healthy, id_ctrl, leaves,
                     smart_log, smartctl)
from tool import FIXTURE, drive, envelope, failure, pick, result, run, text

WHOLE_HEALTH = leaves(HEALTH | {"life_reported": True})


def drives_in(contents, command="inventory", **options):
    data = contents if isinstance(contents, bytes) else contents.encode()
    return envelope(*command.split(), "--from", "-", input=data, **options)["drives"]


def imported(contents):
    (only,) = drives_in(contents)
    return only


def folder(files):
    for name, contents in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_text(contents)
    return "in"


def test_smartctls_text_gives_all_that_it_has():
    Path("db17.txt").write_text(smartctl())
    document = envelope("inventory", "--from", "./db17.txt")
    (found,) = document["drives"]
    assert pick(document, "source", "collected_at") == ("file", "2026-12-21T16:10:45Z")
    assert pick(found, "device", "source_file", "host", "nvme_version") == ("db17.txt", "./db17.txt", None, "1.4.0")
    assert IDENTITY.items() <= found.items() and leaves(found["health"]) == WHOLE_HEALTH
    assert leaves(found["controller"]) == leaves({
        "vendor_id": 0x1B96, "subsystem_vendor_id": 0x1028, "ieee_oui": 0x14EE, "controller_id": 65, "max_nsid": 1,
        "admin_commands": ["security", "format", "firmware", "self_test"], "firmware_slots": 3,
        "max_transfer_bytes": 512 * 1024, "warning_temperature_c": 83, "critical_temperature_c": 85,
        "capacity_bytes": 960197124096, "unallocated_bytes": 0,
        "power_states": [{"index": 0, "operational": True, "max_microwatts": 8410000, "active_microwatts": 7500000},
                         {"index": 1, "operational": False, "max_microwatts": 5000, "entry_latency_ns": 500000,
                          "exit_latency_ns": 9500000}]})
    (namespace,) = found["namespaces"]
    assert pick(namespace, "nsid", "block_bytes", "size_bytes", "used_bytes", "eui64", "shared", "alignment") == (
        1, 4096, 960197124096, 24124641280, "0014ee8102a3c4d5", None, None)
    assert [pick(each, "block_bytes", "relative_performance", "in_use") for each in namespace["lba_formats"]] == [
        (512, 2, False), (4096, 0, True)]
    keys = "number", "kind", "nvme_status", "lba", "nsid", "parameter_byte"
    assert [pick(each, *keys) for each in found["error_log"]] == [
        (2905, "media", 0x281, 423660112, 1, None), (2903, "command", 2, None, None, 0x28)]
    assert found["self_tests"]["running"] == {"kind": "extended", "progress_percent": 35}
    assert [pick(each, "kind", "outcome", "power_on_hours", "segment", "lba", "nvme_status")
            for each in found["self_tests"]["results"]] == [
        ("short", "aborted", 11600, None, None, None), ("extended", "failed", 11500, 5, 423660112, 0x281),
        ("vendor", "passed", 473, None, None, None)]
    assert found["wear"]["drive_writes_per_day"] == round(202972193 * 512000 / 960197124096 / (11649 / 24), 3)
    assert found["supports"] is None and {"supports", "uuids", "firmware_slots"} <= set(found["not_recorded"])


def test_smartctls_json_gives_the_same_as_its_text():
    assert imported(SMARTCTL_JSON) == imported(smartctl()) | {"device": "/dev/nvme3"}


NVME_CLI = {
    "version 1": smart_log(),
    "version 2": smart_log(temperature="41°C (314 Kelvin)").replace("data_units_read   ", "Data Units Read\t"),
    "version 3": smart_log(temperature="41 °C (314 K, 105 °F)").replace("202,972,193", "202972193 (103.92 TB)"),
    "Fahrenheit": smart_log(temperature="105 °F (314 K)").replace("52 C", "125 °F"),
    "no heading": smart_log().split("\n", 1)[1],
    "JSON": json.dumps(SMART_LOG_JSON),
    "JSON with fractions": re.sub(r"(\d{5,})", r"\1.000000", json.dumps(SMART_LOG_JSON, separators=(",\n", " : "))),
    "JSON with strings": json.dumps({key: f"{value:,}" for key, value in SMART_LOG_JSON.items()}),
    "JSON with an object": json.dumps(SMART_LOG_JSON | {"critical_warning": {"value": 4, "reliability_degraded": 1}}),
    "JSON under a name": json.dumps({"drives": [None, {"/dev/nvme3": SMART_LOG_JSON}]}),
}


@pytest.mark.parametrize("form", NVME_CLI)
def test_each_form_of_nvme_clis_smart_log(form):
    found = imported(NVME_CLI[form])
    assert leaves(found["health"]) == WHOLE_HEALTH
    assert pick(found, "serial", "controller", "warnings") == (None, None, [])


def grouped(mark):
    return lambda report: re.sub(r"(?<=\d),(?=\d{3})", mark, report).encode()


SAVINGS = {
    "dots": grouped("."), "spaces": grouped(" "), "no-break spaces": grouped("\u00a0"), "thin": grouped("\u202f"),
    "Swiss": grouped("\u2019"), "ungrouped": grouped(""),
    "Latin-1": lambda report: grouped("\u00a0")(report).decode().encode("latin-1"),
    "Indian": lambda report: report.replace("1,507,920,885", "1,50,79,20,885").encode(),
    "CRLF": lambda report: report.replace("\n", "\r\n").encode(),
    "UTF-16": lambda report: report.replace("\n", "\r\n").encode("utf-16"),
    "no last line break": lambda report: report.rstrip().encode(),
    "web page": lambda report: re.sub(r" +", " ", report).replace("\n", "\n\n").encode(),
    "prompts": lambda report: f"\x1b[1m[root@db17 ~]#\x1b[m smartctl -a /dev/nvme3\n{report}[root@db17 ~]# ".encode(),
    "mail": lambda report: ("From: ops@example.org\nSubject: Temperature: high\n\nOps wrote:\n"
                            + "".join(f"> > {line}\n" for line in ["```", *report.splitlines(), "```"])
                            + "\nIs it dying?\n").encode(),
}


@pytest.mark.parametrize("report", [smartctl(), SMARTCTL_JSON, id_ctrl() + smart_log()], ids=["text", "json", "nvme"])
def test_a_report_reads_the_same_however_it_was_saved(report):
    clean = imported(report)
    assert [name for name, save in SAVINGS.items() if imported(save(report)) != clean] == []


@pytest.mark.parametrize("report", [smartctl(), SMARTCTL_JSON, smart_log()], ids=["text", "json", "nvme"])
def test_a_report_that_is_cut_anywhere_gives_no_wrong_value(report):
    """Each cut is a file of one folder. A serial that is masked keeps them apart."""
    report = report.replace(IDENTITY["serial"], "--")
    whole = imported(report)
    start = report.index("overall-health" if "overall" in report else "critical_warning")
    ends = range(start, len(report), 1 if len(report) < 1000 else 7)
    cuts = json.loads(text("inventory", "--from", folder({str(end): report[:end] for end in ends}), "-o", "json"))
    assert len(cuts["drives"]) > len(ends) * 0.9
    # These can end a whole report, so a number there is taken as it stands.
    last = ("error_log_entries", "warning_temperature_minutes", "critical_temperature_minutes")
    for cut in cuts["drives"]:
        for section in ("health", "error_log", "self_tests"):
            right = leaves(whole[section])
            wrong = {key: value for key, value in leaves(cut[section]).items() if right.get(key) != value}
            assert set(wrong) <= set(last) or wrong == {"critical_warnings": ["unspecified"]}, cut["device"]


def test_check_names_what_a_report_lacks():
    report = healthy().split("Media and Data")[0]
    assert imported(report)["health"]["media_errors"] is None
    verdict = result("check", "--from", "-", input=report.encode())
    assert verdict["findings"] == []
    assert {"media_errors", "error_log", "self_tests"} <= {gap["subject"] for gap in verdict["not_examined"]}


def test_a_value_that_cannot_be_read_is_null_with_a_warning():
    found = imported(smartctl().replace("1,207", "1,20").replace("23%", "300%"))
    assert pick(found["health"], "media_errors", "percent_used", "power_cycles") == (None, None, 19)
    assert [warning["id"] for warning in found["warnings"]] == ["unreadable_value"] * 2
    assert "Errors: 1,20'" in found["warnings"][1]["message"]


def test_a_counter_above_64_bits_keeps_its_digits():
    for report in (smartctl(media_errors=2**96 + 12), SMARTCTL_JSON.replace("1207", str(2**96 + 12))):
        assert str(2**96 + 12) in imported(report)["warnings"][0]["message"]


def test_a_collector_may_put_the_heading_of_other_protocols_above_the_smart_log():
    assert imported(smartctl().replace("START OF SMART", "START OF READ SMART")) == imported(smartctl())


def test_smartctls_verdict_alone_is_a_finding():
    report = "=== START OF SMART DATA SECTION ===\nSMART overall-health self-assessment test result: FAILED!\n"
    named = imported(report + "- media has been placed in read only mode\n")
    assert named["health"]["critical_warnings"] == ["read_only"]
    assert result("check", "--from", "-", input=report.encode(), code=1)["findings"][0]["severity"] == "critical"


def test_text_from_a_drive_survives_in_json():
    report = json.dumps({"vid": 1, "sn": "  SN 1", "mn": "@"}).encode().replace(b"@", b"A\\u001b[31m\xff")
    assert pick(imported(report), "serial", "model") == ("SN 1", "A\\x1b[31m\\xff")


def test_several_drives_in_one_file():
    report = "".join(f"# smartctl -a /dev/nvme{n}\n{healthy(serial='--', used=n)}{ATA}" for n in (1, 2))
    document = envelope("wear", "--from", "-", input=report.encode())
    assert [(each["device"], each["wear"]["percent_used"]) for each in document["drives"]] == [
        ("/dev/nvme1", 1), ("/dev/nvme2", 2)]
    assert "speaks ATA" in document["warnings"][0]["message"]
    assert drive("wear", "nvme2", "--from", "-", input=report.encode())["wear"]["percent_used"] == 2
    assert "no drive with" in failure("wear", "nvme7", "--from", "-", input=report.encode())


def serials_and_wear(report):
    return [(each["serial"], each["health"] and each["health"]["percent_used"]) for each in drives_in(report)]


def test_nvme_clis_pages_are_joined_only_where_their_drive_is_plain():
    first, second = id_ctrl("SN-A7"), id_ctrl("SN-B9")
    logs = smart_log("nvme0", used=1), smart_log("nvme1n1", used=2)
    assert serials_and_wear(first + logs[0] + second + logs[1]) == [("SN-A7", 1), ("SN-B9", 2)]
    assert serials_and_wear(logs[0] + first + logs[1] + second) == [("SN-A7", 1), ("SN-B9", 2)]
    assert serials_and_wear(first + second + logs[0] + logs[1]) == [
        ("SN-A7", None), ("SN-B9", None), (None, 1), (None, 2)]
    named = f"$ nvme id-ctrl /dev/nvme1\n{first}$ nvme id-ctrl /dev/nvme0\n{second}"
    assert serials_and_wear(named + logs[0] + logs[1]) == [("SN-A7", 2), ("SN-B9", 1)]
    listed = ("Node         SN       Model    Namespace Usage               Format        FW Rev\n"
              "------------ -------- -------- --------- ------------------- ------------- ------\n"
              "/dev/nvme0n1 SN-A7    Big one  0x1       1.07  TB / 1.07  TB   4 KiB + 0 B 1.0\n"
              "/dev/nvme1n1 SN-B9    Other    0x1       1.07  TB / 1.07  TB 512   B + 0 B 1.0\n")
    assert serials_and_wear(listed + logs[1]) == [("SN-A7", None), ("SN-B9", 2)]
    assert [each["namespaces"][0]["block_bytes"] for each in drives_in(listed, "list")] == [4096, 512]


def test_nvme_clis_other_pages():
    found = imported(OTHER_PAGES)
    (namespace,), (test,) = found["namespaces"], found["self_tests"]["results"]
    assert (namespace["size_bytes"], namespace["alignment"]["write"]["granularity_bytes"]) == (4096000, 16384)
    assert [each["metadata_bytes"] for each in namespace["lba_formats"]] == [8, 0] and found["error_log"] == []
    assert pick(found["firmware_slots"], "running", "pending") == (1, 2)
    assert [slot["revision"] for slot in found["firmware_slots"]["slots"]] == ["1.0", "1.1"]
    assert pick(test, "kind", "outcome", "power_on_hours") == ("vendor", "failed", 648)


def test_an_endurance_groups_log_is_not_taken_for_smart():
    group = "Endurance Group Log for NVME device:nvme3 Group ID:1\ncritical_warning : 0\npercent_used : 99%\n"
    assert serials_and_wear(smart_log() + group) == [(None, 23)]
    alone = imported('{"critical_warning":0,"avl_spare":9,"percent_used":9}')
    assert alone["health"] is None and alone["endurance_groups"][0]["percent_used"] == 9


@pytest.mark.parametrize("lines, status", [("status_field : 0xc502(READ_ERROR)", 0x281),
                                           ("status_field : 0x6281(Unrecovered Read Error)\nphase_tag : 0", 0x281),
                                           ("status_field : 0x4005(INVALID_FIELD)", 2)])
def test_nvme_clis_status_has_the_phase_bit_unless_that_has_a_line(lines, status):
    log = f"Error Log Entries for device:nvme0 entries:1\n Entry[ 0]\nerror_count : 9290042\n{lines}\nlba : 0x10\n"
    (entry,) = result("decode", "error-log", "-", input=log.encode())
    assert pick(entry, "number", "nvme_status") == (9290042, status)


def test_joining_a_further_page_loses_nothing():
    pages = [json.dumps({"errors": [{"error_count": 7, "status_field": 0x281, "phase_tag": 0}]}) + "\n", smart_log(),
             OTHER_PAGES[OTHER_PAGES.index("Device Self Test"):], id_ctrl()]
    alone = [imported(page) for page in pages]
    for together in map(imported, ("".join(pages), "".join(reversed(pages)))):
        for single, section in zip(alone, ("error_log", "health", "self_tests", "controller")):
            assert together[section] == single[section] and single[section]


def test_hints_come_from_both_of_nvme_clis_namespace_pages():
    page = dict.fromkeys(["nlbaf", "flbas", "nawun", "nawupf", "nabsn", "nabo", "nabspf"], 0) | {
        "nsze": 1000, "nsfeat": 0x90, "npwg": 3, "npwa": 3, "nows": 31, "lbafs": [{"ms": 0, "ds": 12, "rp": 0}]}
    more = {"lbstm": 0, "npdgl": 0, "nprg": 1, "npra": 1, "nors": 63, "npdal": 0}
    (namespace,) = imported(json.dumps(page) + json.dumps(more))["namespaces"]
    hints = namespace["alignment"]
    assert (namespace["size_bytes"], hints["write"]["granularity_bytes"], hints["read"]["optimal_bytes"]) == (
        4096000, 16384, 262144)
    assert hints["deallocate"]["granularity_bytes"] is None


@pytest.mark.parametrize("form", ["json", "ndjson"])
def test_our_own_output_reads_back(form):
    imported = folder({"a": smartctl(), "b": "media_errors : 0\n"})
    for source, code in ((["--demo"], 0), (["--from", FIXTURE], 6), (["--from", imported], 0)):
        saved = run("inventory", *source, "-o", form, code=code).stdout
        first = envelope("inventory", *source, code=code)["drives"]
        for contents in (saved, b"$ nvmelens inventory\r\n" + saved.replace(b"\n", b"\r\n")):
            again = drives_in(contents, code=code)
            assert [each | {"source_file": None} for each in again] == [each | {"source_file": None} for each in first]


def test_our_own_output_reads_back_after_other_programs():
    saved = text("inventory", "nvme0", "nvme3", "--demo", "-o", "ndjson")
    lines = [json.loads(line) | {"collected_at": "2026-12-21T16:10:45Z"} for line in saved.splitlines()]
    clean = envelope("inventory", "--from", "-", input="\n".join(map(json.dumps, lines)).encode())
    listed = json.dumps(lines, indent=2, sort_keys=True)
    for changed in (listed, re.sub(r'": ([\d.]+)', r'": "\1"', listed), listed.replace("\n  }", ",\n  }"),
                    listed.replace("T16:10:45Z", " 21:40:45.000+05:30")):
        assert envelope("inventory", "--from", "-", input=changed.encode()) == clean


def test_a_damaged_line_of_ndjson_costs_only_its_drive():
    lines = text("inventory", "--demo", "-o", "ndjson").splitlines(keepends=True)
    document = envelope("list", "--from", "-", input="".join([*lines[:2], lines[2][:99] + "\n", lines[3]]).encode())
    assert len(document["drives"]) == len(lines[:4]) - 1 and "line 3" in document["warnings"][0]["message"]


def test_a_folder_of_anything(capture):
    folder({"a/smart.txt": smartctl(serial="--"), "b/smart.txt": SMARTCTL_JSON, "sata.txt": ATA, "notes": "hello",
            "empty": "", "ours.ndjson": text("inventory", "nvme0", "--demo", "-o", "ndjson"),
            "capture.json": capture.keep("CONSUMER").save().read_text(), ".git/config": smartctl()})
    Path("in/page.bin").write_bytes(bytes(512))
    os.mkfifo("in/pipe")
    os.symlink("..", "in/a/loop")
    os.symlink("self", "in/self")
    os.symlink("/dev/zero", "in/zero")
    os.symlink("a/smart.txt", "in/0-again")
    with open("in/huge", "w") as huge:
        huge.write("text\n" * 1000)
        huge.truncate(1 << 40)
    document = envelope("inventory", "--from", "in", timeout=20)
    assert [pick(each, "source_file", "serial") for each in document["drives"]] == [
        ("in/a/smart.txt", "--"), ("in/b/smart.txt", IDENTITY["serial"]), ("in/capture.json", "CONSUMER"),
        ("in/ours.ndjson", "SIM-0001")]
    reasons = dict(re.match("skipped in/(.*?): (.*)", each["message"]).groups() for each in document["warnings"])
    expected = {"sata.txt": "ATA", "notes": "neither", "empty": "empty", "page.bin": "binary", "pipe": "pipe",
                "a/loop": "read already", "self": "cannot be opened", "zero": "device", "0-again": "read already",
                "huge": "limit of 128 MiB", ".git": "version control"}
    assert {name: words for name, words in expected.items() if words in reasons.pop(name)} == expected and not reasons


def test_what_holds_no_report_is_refused():
    assert "no NVMe report in in; 2 files were skipped" in failure("check", "--from", folder({"a": ATA, "b": "x"}))
    assert "in/a: it is smartctl's report of a drive that speaks ATA" in failure("check", "--from", "in/a")
    assert "cannot open" in failure("check", "--from", "missing")
    denied = ATA.splitlines()[0] + "\nSmartctl open device: /dev/nvme0 failed: Permission denied\n"
    assert "Permission denied" in failure("check", "--from", "-", input=denied.encode())
    assert "more than 100000" in failure("list", "--from", "-", input=b"media_errors : 1\n" * 100_001)


def test_a_command_that_needs_the_drive_says_so():
    Path("report").write_text(smartctl())
    for command in (["align", "audit"], ["get-log", "nvme0", "-i", "2", "-l", "512"]):
        assert "not a capture" in failure(*command, "--from", "report")
    assert b"no raw pages" in run("log", "smart", "--from", "report", "-o", "hex", code=2).stderr
    assert "does not hold" in failure("id", "uuid", "report", "--from", "report", code=3)


def test_diff_and_baseline_take_other_tools_reports():
    Path("old").write_text(healthy(media_errors=7, time="Mon Dec 14 16:10:45 2026 UTC"))
    Path("same").write_text(healthy(media_errors=7, hours=11800))
    Path("worse").write_text(SMARTCTL_JSON)
    assert result("diff", "old", "same")["interval_seconds"] == 7 * 86400
    assert "health_worsened" in {finding["id"] for finding in result("diff", "old", "worse", code=1)["findings"]}
    run("check", "--from", "same", code=1)
    run("check", "--from", "same", "--baseline", "old")


def test_decode_takes_one_page_of_a_report():
    assert leaves(result("decode", "smart-log", "-", input=smartctl().encode())) == WHOLE_HEALTH
    assert result("decode", "id-ns", "-", input=SMARTCTL_JSON.encode())["block_bytes"] == 4096
    vendor_area = id_ctrl() + "vs[]:\n       0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f\n" + (
        f'0000:{" 2f" * 16} "////////////////"\n0010:{" 00" * 16} "................"\n*\n0400:\n')
    found = result("decode", "id-ctrl", "-", input=vendor_area.encode())
    assert pick(found, "serial", "nvme_version") == (IDENTITY["serial"], "1.4.0")
    assert found["controller"]["controller_id"] == 0x41
    assert "no smart-log in it" in failure("decode", "smart-log", "-", input=vendor_area.encode())
    assert "of 2 drives" in failure("decode", "smart-log", "-", input=(smart_log("nvme0") + smart_log()).encode())
