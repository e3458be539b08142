"""The command lines that were recorded of release 0.2.0, and how the files that they read were made."""

import copy
import json
import re
import struct
from pathlib import Path

import reports
import traces
from captures import Capture
from health_cases import CASES, CONTROLLER, SMART, drive_with
from released import RELEASES, listed
from tool import FIXTURE, ROOT, other_tool, run

EARLIER, LATER = "2026-12-01T10:00:00Z", "2026-12-08T10:00:00Z"
ERRORS, SELF_TESTS = "Get Log Page 01h", "Get Log Page 06h"
LINK = {"address": "0000:3a:00.0", "slot": "4", "numa_node": 1, "speed_gts": 16, "width": 4, "max_speed_gts": 16,
        "max_width": 4, "port_max_speed_gts": 32, "port_max_width": 8, "correctable_errors": 2, "nonfatal_errors": 0,
        "fatal_errors": 0}


def write(name, data):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data if isinstance(data, bytes) else data.encode())


def write_lines(name, drives):
    write(name, "".join(json.dumps(drive) + "\n" for drive in drives))


def save(name, line):
    """What the released program prints."""
    write(name, run(*line.split(), code=None).stdout)


def demo(name, host, time):
    capture = Capture(Path(name))
    capture.document = json.loads(Path("demo.capture").read_text()) | {"host": host, "collected_at": time}
    return capture


def unclaimed(address, driver="", slot="", virtual=False):
    return {"address": address, "slot": slot, "driver": driver, "virtual_function": virtual}


def add_fdp(capture, serial):
    """On in the first endurance group, and off in the second."""
    def log(number, page):
        return {"what": f"Get Log Page {number:02X}h", "opcode": 2, "cdw11": 1 << 16, "length": len(page),
                "cdw10": (len(page) // 4 - 1) << 16 | 0x8000 | number, "data": {"0": page.hex()}}

    capture.put(serial, CONTROLLER, 98, capture.page(serial, CONTROLLER)[98] | 8)
    configurations = struct.pack("<HxxI8xHxxIH6xQ40x", 0, 80, 64, 2, 8, 6 << 30)
    capture.drive(serial)["commands"] += [
        {"what": "Get Features 1Dh", "opcode": 10, "cdw10": 0x1D, "cdw11": 1, "result": 1},
        {"what": "Get Features 1Dh", "opcode": 10, "cdw10": 0x1D, "cdw11": 2},
        log(0x22, struct.pack("<Q8xQ8xQ24x", 4 << 40, 5 << 40, 6 << 40)),
        log(0x20, configurations[:16]), log(0x20, configurations)]


def rich(name, time):
    """The demo with what it lacks: FDP, a detached namespace, a PCIe link, two paths, zones, mounts and bad logs."""
    capture = demo(name, "db17", time)
    add_fdp(capture, "SIM-0001")
    capture.put("SIM-0001", "Identify Allocated Namespace List", 8, 3, 4)
    capture.drive("SIM-0001")["commands"].append(
        capture.command("SIM-0001", "Identify Namespace 2") | {"what": "Identify Allocated", "nsid": 3, "cdw10": 0x11})
    capture.drive("SIM-0001")["controllers"][0] |= {"transport": "pcie", "address": LINK["address"], "pcie": dict(LINK)}
    capture.drive("SIM-0001")["namespaces"][0]["mounts"] = ["/srv/db"]
    capture.put("SIM-0001", SMART, 200, struct.pack("<HH", 310, 320))
    entries = (struct.pack("<QHHHHQI", 9 - n, 1, 7, status, 0x28, 77, 1) for n, status in enumerate((0x502, 0x4004)))
    capture.put("SIM-0001", ERRORS, 0, b"".join(entry.ljust(64, b"\0") for entry in entries))

    tests = struct.pack("<BBxxBBBxQIQBB2x", 2, 35, 0x27, 5, 0xF, 900, 1, 4242, 2, 0x81)
    capture.put("SIM-0002", SELF_TESTS, 0, tests + struct.pack("<B3xQ16xB", 0x10, 800, 0xF))
    shared = capture.put("SIM-0002", CONTROLLER, 76, 0x0B).drive("SIM-0002")
    shared["controllers"].append(shared["controllers"][0] | {"device": "/dev/nvme4"})
    shared["namespaces"][0] |= {"controllers": ["/dev/nvme1", "/dev/nvme4"],
                                "ana_states": {"/dev/nvme1": "optimized", "/dev/nvme4": "non-optimized"}}
    shared["commands"] += [command | {"controller": "/dev/nvme4"} for command in shared["commands"]]
    capture.drive("SIM-0003")["namespaces"][0] |= {"command_set": "zoned", "zone_bytes": 1 << 30}
    capture.document["unclaimed_controllers"] = [unclaimed("0000:3c:00.0", "vfio-pci")]
    return capture


def write_captures():
    write("demo.capture", other_tool("git", "-C", ROOT, "show", RELEASES["0.2.0"].commit + ":cli/shell/demo.json"))
    rich("rich.capture", EARLIER).save()

    worse = rich("worse.capture", LATER).keep("SIM-0001", "SIM-0002", "SIM-0004")
    worse.put("SIM-0001", SMART, 0, 4).put("SIM-0001", SMART, 1, 273 + 88, 2).put("SIM-0001", SMART, 3, 40)
    worse.put("SIM-0001", SMART, 48, 1 << 33, 16).put("SIM-0001", CONTROLLER, 64, b"2.2.0")
    worse.drive("SIM-0001")["controllers"][0]["pcie"] |= {"speed_gts": 8, "fatal_errors": 1}
    worse.drive("SIM-0002")["controllers"][1]["state"] = "connecting"
    worse.drive("SIM-0002")["namespaces"][0]["ana_states"]["/dev/nvme1"] = "inaccessible"
    worse.put("SIM-0004", SMART, 5, 104)
    worse.document["unclaimed_controllers"] = [
        unclaimed("0000:3b:00.0", slot="7"), unclaimed("0000:3c:00.0"), unclaimed("0000:3d:00.1", virtual=True)]
    worse.save()

    for name, time, more in (("huge", EARLIER, 0), ("huger", LATER, 1)):
        huge = rich(f"{name}.capture", time).keep("SIM-0001", "SIM-0003")
        huge.put("SIM-0001", SMART, 160, 2**96 + 12 + more, 16).put("SIM-0001", SMART, 48, 2**63 + more, 16)
        huge.put("SIM-0001", "Get Log Page 09h (endurance group 1)", 80, 2**100, 16)
        huge.put("SIM-0003", SMART, 160, 2**63 - 1, 16).put("SIM-0003", SMART, 128, 2**63, 16).save()

    failed = rich("failed.capture", LATER)
    for what in ("Identify UUID List", "Identify Namespace 2", "Get Log Page 09h (endurance group 2)", ERRORS,
                 "Get Log Page 03h", "Get Log Page 22h", "Get Features 12h (NVM Set 2)"):
        failed.command("SIM-0001", what)["status"] = 6
    failed.command("SIM-0002", SELF_TESTS)["status"] = 6
    failed.command("SIM-0003", SMART)["errno"] = 13
    failed.drive("SIM-0004")["controllers"][0]["state"] = "dead"
    failed.save()

    empty = demo("empty.capture", "db18", EARLIER).keep()
    empty.document["unclaimed_controllers"] = [unclaimed("0000:3b:00.0", slot="7")]
    empty.save()


def write_reports():
    failing = json.loads(reports.SMARTCTL_JSON) | {"serial_number": "SN-UNREAD"}
    del failing["nvme_smart_health_information_log"]
    failing["smartctl"]["messages"] = [{"string": "Read NVMe SMART/Health Information failed: Input/output error",
                                        "severity": "error"}]
    hints = dict.fromkeys(["nlbaf", "flbas", "nawun", "nawupf", "nabsn", "nabo", "nabspf"], 0) | {
        "nsze": 1000, "nsfeat": 0x90, "npwg": 3, "npwa": 3, "nows": 31, "lbafs": [{"ms": 0, "ds": 12, "rp": 0}]}
    for name, report in {
        "smartctl.txt": reports.smartctl(),
        "smartctl.json": reports.SMARTCTL_JSON.replace(reports.IDENTITY["serial"], "SN-JSON"),
        "older.txt": reports.healthy(used=20, hours=11000, time="Mon Nov  2 17:10:45 2026 CET"),
        "cut.txt": reports.healthy(serial="SN-CUT").partition("Percentage Used")[0],
        "huge.txt": reports.smartctl(serial="SN-HUGE", media_errors=2**96 + 12, logs=False),
        "garbled.txt": reports.smartctl(serial="--").replace("1,207", "1,20").replace("23%", "300%"),
        "unread.json": json.dumps(failing),
        "verdict.txt": "=== START OF SMART DATA SECTION ===\n"
                       "SMART overall-health self-assessment test result: FAILED!\n",
        "nvme.txt": reports.id_ctrl("SN-NVME") + reports.smart_log() + reports.OTHER_PAGES,
        "nvme.json": json.dumps(reports.SMART_LOG_JSON),
        "hints.json": json.dumps(hints),
        "list.txt": "Node         SN       Model    Namespace Usage               Format        FW Rev\n"
                    "------------ -------- -------- --------- ------------------- ------------- ------\n"
                    "/dev/nvme0n1 SN-LIST  Big one  0x1       1.07  TB / 1.07  TB   4 KiB + 0 B 1.0\n",
        "one.txt": "media_errors : 0\n",
        "ata.txt": reports.ATA,
    }.items():
        write(f"reports/{name}", report)


def places(value, place=()):
    """Of each key at any depth. Of a list's elements, the first one that has a value there stands for the others."""
    found = {}
    inside = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, inner in inside:
        if inner is not None and isinstance(key, str):
            found[(key,)] = (*place, key)
        for name, inner_place in places(inner, (*place, key)).items():
            found.setdefault((key, *name) if isinstance(key, str) else name, inner_place)
    return found


def shortened(value):
    if isinstance(value, dict):
        return {key: shortened(inner) for key, inner in value.items()}
    return [shortened(inner) for inner in value[:2]] if isinstance(value, list) else value


# The sections, each with the command that shows it.
SECTIONS = {
    "path_details": "list", "supports": "list", "controller": "id ctrl", "uuids": "id uuid", "nvm_sets": "id nvmset",
    "endurance_groups": "log endurance", "health": "log smart", "wear": "wear", "read_recovery": "rrl get",
    "performance": "perf get", "namespaces": "id ns", "ocp": "ocp smart", "vpd": "inventory --sections vpd",
    "ports": "inventory --sections ports", "error_log": "log error", "firmware_slots": "log firmware",
    "self_tests": "log self-test", "fdp": "log fdp", "detached_namespaces": "id ns",
}
IDENTITY = ["schema_version", "device", "paths", "serial", "model", "firmware", "nvme_version", "subsystem_nqn",
            "transport", "host", "collected_at"]
# What the rules for a section also look at.
NEIGHBOURS = {"controller": ["health"], "health": ["controller"], "wear": ["health"], "self_tests": ["health"],
              "error_log": ["health"], "endurance_groups": ["supports"], "nvm_sets": ["supports"],
              "errors": ["health"], "warnings": ["health"]}


def read_lines(*names):
    return [json.loads(line) for name in names for line in Path(name).read_text().splitlines()]


def write_nulls(file, section, drives):
    """nulls/FILE has a drive for each key of the section, named after it, in which just that key is null.

    whole/FILE has the same drives a week earlier, with no such gap.
    """
    whole, gapped = {}, []
    for source in drives:
        drive = shortened({key: source.get(key) for key in (*IDENTITY, *NEIGHBOURS.get(section, []), section)})
        for name, place in places({section: drive[section]}).items():
            if name not in whole:
                label = ".".join(name)
                whole[name] = drive | {"device": label, "serial": f"SN7-{label}", "subsystem_nqn": None,
                                       "host": "db17", "collected_at": EARLIER}
                parent = copy.deepcopy(whole[name]) | {"collected_at": LATER}
                gapped.append(parent)
                for key in place[:-1]:
                    parent = parent[key]
                parent[place[-1]] = None
    assert len(gapped) > 1, section
    write_lines(f"whole/{file}", whole.values())
    write_lines(f"nulls/{file}", gapped)


def blank(value):
    """The same objects, with null for each value."""
    if isinstance(value, dict):
        return {key: blank(inner) for key, inner in value.items()}
    if value and isinstance(value, list) and isinstance(value[0], dict):
        return [blank(inner) for inner in value]
    return None


def write_gaps():
    drives = read_lines("worse.ndjson", "rich.ndjson", "reports.ndjson")
    for section in SECTIONS:
        write_nulls(section, section, drives)
    # With no alarm to hide it, a gap decides between ok and unknown.
    write_nulls("sound", "health", read_lines("cases.ndjson")[:1])
    write_nulls("errors", "errors", read_lines("failed.ndjson"))
    write_nulls("warnings", "warnings", read_lines("reports.ndjson"))

    first, second = drives[:2]
    write_lines("blank.ndjson", [drive | {key: blank(drive[key]) for key in SECTIONS} for drive in (first, second)])
    write_lines("bare.ndjson", [{"schema_version": 1, "device": "/dev/nvme0"}, {"schema_version": 1, "serial": "SN-7"},
                                {key: second[key] for key in IDENTITY} | {"health": {}, "namespaces": [{}]},
                                first | dict.fromkeys(IDENTITY[2:])])
    lists = [key for key in SECTIONS if isinstance(first[key], list)]
    write_lines("holes.ndjson", [{key: first[key] for key in IDENTITY} | {
        "device": key, "serial": f"SN7-{key}", key: [None, *first[key][:1]]} for key in lists])

    empty = json.loads(Path("empty.json").read_text())
    scan = blank(empty["bus_scans"][0])
    scan["unclaimed_controllers"][0]["address"] = "0000:3b:00.0"
    write("scan.json", json.dumps(empty | {"bus_scans": [scan]}, indent=2))
    write("no-address.json", json.dumps(empty | {"bus_scans": blank(empty["bus_scans"])}, indent=2))


def write_saved():
    for name in ("demo", "rich", "worse", "huge", "huger", "failed", "empty"):
        for form in ("json", "ndjson"):
            save(f"{name}.{form}", f"inventory --sections all --from {name}.capture -o {form}")
    for form in ("json", "ndjson"):
        save(f"reports.{form}", f"inventory --from reports -o {form}")
    # The envelope of many files has the time of the run.
    write("reports.json", json.dumps(json.loads(Path("reports.json").read_text()) | {"collected_at": LATER}, indent=2))
    save("part.json", "inventory nvme0 --sections health,uuids --from rich.capture -o json")
    save("list.json", "list --from rich.capture -o json")
    save("check.json", "check --from rich.capture -o json")
    run("capture", "--from", "rich.capture", "--anonymize", "--output", "anonymous.capture")

    cases = []
    for number, (values, _) in enumerate(CASES.values()):
        path = drive_with(Capture(Path("case")), "case", **values)
        done = run("inventory", "--sections", "controller,health,wear", "--from", path, "-o", "ndjson")
        drive = json.loads(done.stdout)
        cases.append(drive | {"device": f"/dev/nvme{number}", "serial": f"SN-CASE{number}", "host": f"db{number % 3}"})
        path.unlink()
    write_lines("cases.ndjson", cases)

    rows = Path("demo.ndjson").read_text().splitlines(keepends=True)
    write("damaged.ndjson", rows[2] + rows[1][:99] + "\n" + rows[3] + reports.smartctl())
    as_list = json.dumps([json.loads(row) for row in rows[2:]], indent=1, sort_keys=True)
    write("quoted.json", re.sub(r'": ([\d.]+)', r'": "\1"', as_list))
    write("newer.ndjson", json.dumps(json.loads(rows[2]) | {"schema_version": 1000}))
    write("mistyped.ndjson", json.dumps(json.loads(rows[2]) | {"health": {"percent_used": []}}))
    for name in ("rich.json", "worse.ndjson", "empty.capture", "reports/smartctl.txt", "reports/ata.txt"):
        write(f"hosts/{Path(name).name}", Path(name).read_bytes())
    save("hosts.json", "inventory --sections health --from hosts -o json")
    write("hosts.json", json.dumps(json.loads(Path("hosts.json").read_text()) | {"collected_at": LATER}, indent=2))
    write("rig.ndjson", run("inventory", "--from", FIXTURE, "-o", "ndjson", code=6).stdout)


def write_traces():
    work = traces.WORKLOAD
    for name, trace in {"blktrace": traces.blktrace(work)[0], "blktrace8": traces.blktrace(work, version=8)[0],
                        "tracefs": traces.tracefs(work, lost=3), "perf": traces.perf(work),
                        "trace-cmd": traces.trace_cmd(work), "fio": traces.iolog(work),
                        "fio2": traces.iolog(work, 2)}.items():
        write(f"traces/{name}", trace)
    write("traces/two", traces.perf([*work, traces.Request("write", 0, 512, device=(259, 1))]))
    for cpu, data in enumerate(traces.blktrace(work, cpus=2)):
        write(f"cpus/t.blktrace.{cpu}", data)


def write_files():
    write_captures()
    write_reports()
    write_saved()
    write_gaps()
    write_traces()


READING = ["list", "inventory", "check", "wear", "id ctrl", "id ns", "id uuid", "id nvmset", "log smart",
           "log endurance", "log error", "log firmware", "log self-test", "log fdp", "rrl get", "perf get",
           "align show", "ocp smart"]
# Each command reads these: one of each kind of file, and of each kind of gap.
READ_BY_ALL = """
rich.capture failed.capture rich.json failed.json huge.ndjson reports reports.json reports.ndjson blank.ndjson
bare.ndjson inventory.json
""".split()
SUMMED_UP = READ_BY_ALL + """
demo.capture demo.json demo.ndjson worse.capture worse.json worse.ndjson huge.capture huge.json failed.ndjson
rich.ndjson empty.capture empty.json anonymous.capture part.json list.json cases.ndjson holes.ndjson damaged.ndjson
quoted.json hosts hosts.json rig.json rig.ndjson scan.json
""".split()
SUMMARIES = """
inventory --from {} -o ndjson; inventory --from {} -o csv; inventory --from {} -o prometheus; list --from {} -o csv
wear --from {} -o csv; check --from {} -o json; check --from {} -o csv; check --from {} -o nagios; fleet {} -o json
fleet {} -o csv; list --from {}; inventory --from {}; check --from {}; fleet {}
"""
WITH_NULLS = """
{command} --from nulls/{section} -o json; {command} --from nulls/{section}; inventory --from nulls/{section}
inventory --sections all --from nulls/{section} -o prometheus; inventory --sections all --from nulls/{section} -o csv
list --from nulls/{section} -o csv; check --from nulls/{section} -o nagios; fleet nulls/{section} -o json
check --from whole/{section} --baseline nulls/{section} -o csv; diff whole/{section} nulls/{section} -o json
"""
JUDGED = ["path_details", "controller", "endurance_groups", "health", "error_log", "self_tests", "namespaces", "sound"]
# The earlier file, and the later one.
PAIRS = """
rich.capture worse.capture; rich.json worse.json; rich.ndjson worse.ndjson; rich.json worse.capture
rich.capture worse.ndjson; rich.capture rich.json; rich.ndjson rich.capture; worse.json rich.json; rich.json failed.json
failed.ndjson rich.capture; huge.capture huger.capture; huge.json huger.json; huge.ndjson huge.capture
huge.json huger.capture; demo.json rich.json; part.json worse.json; rich.json blank.ndjson; blank.ndjson worse.json
bare.ndjson rich.json; inventory.json rig.ndjson; reports/older.txt reports/smartctl.txt; reports reports.ndjson
reports.json reports; reports/huge.txt reports.json; empty.json empty.capture; rich.json empty.json; hosts hosts.json
"""
POLICIES = """
--ignore critical_warning.reliability,worn_out; --ignore media_errors:SN-CASE15,too_hot; --ignore critical_warning
--warn percent_used=3 --crit percent_used=150; --warn available_spare_percent=15,temperature_c=35
--crit media_errors=3,available_spare_percent=60; --ignore media_error; --warn temperature=60
"""

IN_JSON = """
check --from worse.json --ignore controller_without_driver:0000:3b:00.0; fleet hosts reports demo.capture --rows 2
check nvme0 --from worse.json --baseline rich.json; check --from rich.json --baseline missing; fleet missing
fleet worse.json rich.json; fleet rich.json worse.ndjson; fleet empty.json empty.capture; fleet reports/ata.txt
list SIM-0002 --from rich.capture; list /srv/db --from rich.capture; list nvme4 --from rich.capture
list SIM-0002 --from rich.json; list /srv/db --from rich.json; list nvme4 --from rich.ndjson
list nvme9 --from rich.json; check --from no-address.json
list skewed --from rig.json; wear reports/cut.txt --from reports.ndjson; id uuid SN-CUT --from reports
id ns nvme0 -n 2 --from rich.json; id ns nvme0 -n 3 --from rich.capture; id ns nvme0 -n 9 --from rich.json
id ns -n 2 --from nulls/namespaces; align show --from nulls/namespaces; align show nvme0 -n 2 --from failed.json
log endurance nvme0 -g 2 --from rich.json; log endurance -g 1 --from nulls/endurance_groups
wear --from nulls/health; wear --from nulls/fdp; wear --from nulls/endurance_groups; wear --from nulls/ocp
id ctrl nvme0 -U 1 --from rich.json; rrl get nvme0 --sel saved --from rich.json; mi vpd nvme0 --from rich.json
mi ports nvme0 --from rich.json; align audit --from rich.json; align advise nvme0n1 --from rich.json
align check nvme0n1 --op write --offset 4k --length 16k --from rich.json; get-log nvme0 -i 2 -l 512 --from rich.json
align audit --from rich.capture; align advise nvme0n1 --from rich.capture; align advise nvme1n1p1 --from demo.capture
align advise nvme2n1 --from rich.capture; align check nvme2n1 --op write --offset 4k --length 1G --from rich.capture
ns create nvme0 --set 2 --size 1GiB --block-size 4k --dry-run --from demo.capture
error-log nvme0 --from rich.capture; fw-log nvme0 --from rich.capture; self-test-log nvme1 --from rich.capture
log error nvme0 --from failed.capture; log error nvme0 --from failed.json; log error nvme1 --from rig.json
log fdp nvme2 --from rich.capture; log fdp nvme2 --from rich.json; log self-test nvme0 --from rich.capture
log smart nvme2 --from failed.capture; log smart nvme2 --from failed.ndjson; log smart nvme3 --from failed.json
inventory --sections all --from rich.capture; inventory --sections all --from rich.json; inventory --from hosts
inventory --sections all --from blank.ndjson; inventory --sections all --from huge.json; inventory --from empty.json
inventory --sections error_log,firmware_slots,self_tests,fdp,detached_namespaces --from worse.ndjson
inventory --sections default,ocp nvme1 --from rich.capture; inventory --from worse.json; inventory --from hosts.json
list --from check.json; list --from newer.ndjson; list --from mistyped.ndjson; list --from empty.ndjson
align trace --trace cpus --unit 16k; align trace --trace cpus/t.blktrace.1 --unit 4k; align trace --trace traces/perf
align trace --trace traces/two --unit 16k; align trace --trace traces/two --trace-device 259,1 --unit 16k
align trace --trace data.bin --unit 16k; align trace nvme0 -n 2 --trace traces/perf --from rich.capture
align trace nvme0n1 --trace traces/perf --from rich.capture; align trace nvme0n1 --trace traces/perf --from rich.json
align trace nvme1n1p1 --trace traces/fio --from demo.capture; align trace nvme3 --trace traces/perf --from demo.ndjson
align trace --trace traces/perf --from reports/hints.json; align trace nvme2n1 --trace traces/perf --from rich.json
decode smart-log reports/smartctl.txt; decode smart-log reports/cut.txt; decode smart-log reports/huge.txt
decode id-ctrl reports/smartctl.json; decode id-ns reports/smartctl.txt; decode error-log reports/smartctl.txt
decode self-test-log reports/smartctl.json; decode fw-log reports/nvme.txt; decode id-ctrl reports/nvme.txt
decode id-ns reports/hints.json; decode smart-log reports/nvme.json; decode fw-log reports/one.txt
"""

AS_TYPED = """
log error nvme0 --from rich.capture -o binary --output error.bin; decode error-log error.bin -o json
log firmware nvme0 --from rich.capture -o hex --output slots.hex; decode fw-log slots.hex -o json
log self-test nvme1 --from rich.capture -o binary --output tests.bin; decode self-test-log tests.bin -o json
log smart nvme0 --from huge.capture -o binary --output huge.bin; decode smart-log huge.bin -o json
decode error-log error.bin; decode fw-log slots.hex -o binary; decode self-test-log tests.bin -o hex
log smart --from rich.json -o hex; log error --from reports -o binary; check --from missing -o nagios
list --from - -o json < rich.ndjson; check --from - -o nagios < reports/smartctl.txt; fleet - -o json < worse.json
check --from - -o json < worse.capture; decode error-log - -o json < error.bin; fleet hosts --rows 1
align trace --trace - --unit 16k -o json < traces/blktrace; align trace --trace traces/perf --unit 16k
diff rich.json worse.json; fleet hosts -o nagios

capture --from rich.capture --output again.capture -o json; inventory --sections all --from again.capture -o ndjson
capture --from worse.capture --anonymize --output hidden.capture -o json; check --from hidden.capture -o json
"""
# Today's program saves these again, and must find the same in what it saved.
SAVED_AGAIN = ["worse.capture", "failed.json", "huge.json", "reports", "blank.ndjson", "bare.ndjson", "hosts"]


def lines():
    for source in READ_BY_ALL:
        yield from (f"{command} --from {source} -o json" for command in READING)
    for command in READING:
        yield from (f"{command} --from {source}" for source in ("rich.capture", "reports.json", "blank.ndjson"))
    for command in ("log error", "log firmware", "log self-test", "log fdp"):
        yield from (f"{command} --from rich.capture -o {form}" for form in ("hex", "binary"))
    for source in SUMMED_UP:
        yield from (line.format(source) for line in listed(SUMMARIES))
    for section, command in (SECTIONS | {"sound": "log smart", "errors": "log smart", "warnings": "list"}).items():
        yield from listed(WITH_NULLS.format(section=section, command=command))
    yield from (f"check {drive['device']} --from nulls/sound -o nagios" for drive in read_lines("nulls/sound"))
    for section in JUDGED:
        yield f"check --from nulls/{section} --baseline whole/{section} -o json"
        yield f"diff nulls/{section} whole/{section} -o json"
    for old, new in map(str.split, listed(PAIRS)):
        yield from (f"diff {old} {new} -o json", f"check --from {new} --baseline {old} -o json")
    for policy in listed(POLICIES):
        yield from (f"check --from cases.ndjson {policy} -o {form}" for form in ("csv", "nagios"))
        yield f"fleet cases.ndjson {policy} -o json"
    for report in sorted(Path("reports").iterdir()):
        yield from (f"inventory --from {report} -o json", f"check --from {report} -o nagios")
    yield from (f"align trace --trace {trace} --unit 16k -o json" for trace in sorted(Path("traces").iterdir()))
    yield from (f"{line} -o json" for line in listed(IN_JSON))
    yield from listed(AS_TYPED)
    for source in SAVED_AGAIN:
        for form in ("json", "ndjson"):
            again = f"again-{source}.{form}"
            yield f"inventory --from {source} -o {form} --output {again}"
            yield from (f"inventory --from {again} -o csv", f"check --from {again} -o csv")
