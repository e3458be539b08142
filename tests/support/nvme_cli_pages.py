"""The pages that only some drives have, as nvme-cli 2.16 and 3.1 print them. tests/guest runs the real tools."""

import json

GROUP = {"critical_warning": 0, "endurance_group_features": 0, "avl_spare": 97, "avl_spare_threshold": 10,
         "percent_used": 7, "domain_identifier": 0, "endurance_estimate": 7008000, "data_units_read": 610000,
         "data_units_written": 103922, "media_units_written": 239021, "host_read_cmds": 9000, "host_write_cmds": 5000,
         "media_data_integrity_err": 0, "num_err_info_log_entries": 4, "total_end_grp_cap": 3840755982336,
         "unalloc_end_grp_cap": 1000}
SETS = [{"nvmset_id": number, "endurance_group_id": group, "random_4k_read_typical": 850, "optimal_write_size": 131072,
         "total_nvmset_cap": 2 * 10**12, "unalloc_nvmset_cap": 5 * 10**11} for number, group in ((1, 1), (2, 1))]
UUIDS = [(1, "0b1f5c3e-7a42-4d19-9c55-2e8a6d40f7b1"), (0, "ffffffff-ffff-ffff-7fff-ffffffffffff"),
         (0, "c194d55b-e094-4794-a21d-29998f56be6f")]
OCP = {"Bad user nand blocks - Raw": 12, "Bad user nand blocks - Normalized": 100,
       "Bad system nand blocks - Raw": 2**48 - 1, "System data percent used": 3, "Max User data erase counts": 148,
       "Unaligned I/O": 4242, "Log page version": 3}
OCP_WRITTEN = 311765288448000


def lines(fields):
    return "".join(f"{key}\t: {value}{'%' * (key == 'percent_used')}\n" for key, value in fields.items())


def endurance_log(group=1, **changes):
    return f"Endurance Group Log for NVME device:nvme3 Group ID:{group:x}\n" + lines(GROUP | changes)


def id_nvmset():
    """The text has each set's group in the place of its id."""
    return "NVME Identify NVM Set List 0:\nnid     : 2\n" + "".join(
        f" NVM Set Attribute Entry[{number:2}]\n.................\n"
        + lines(entry | {"nvmset_id": entry["endurance_group_id"]}) for number, entry in enumerate(SETS))


def id_uuid():
    return "NVME Identify UUID:\n" + "".join(
        f" Entry[{number:3}]\n.................\nassociation  : {association:#x} \nUUID         : {uuid}\n"
        for number, (association, uuid) in enumerate(UUIDS, 1))


def ocp_text(written=f"0 {OCP_WRITTEN}"):
    return f"SMART Cloud Attributes :-\n  Physical media units written -\t\t{written}\n" + "".join(
        f"  {label}\t\t{value}\n" for label, value in OCP.items())


def feature_1ch(*rows):
    dump = "".join(f'{16 * number:04x}: {row.ljust(16, bytes(1)).hex(" ")} "................"\n'
                   for number, row in enumerate([*rows, b""]))
    return ("get-feature:0x1c (Performance Characteristics), Current value:00000000\n"
            f"       {'  '.join('0123456789abcdef')}\n{dump}*\n1000:\n")


JSON = {
    "endurance-log": json.dumps(GROUP),
    "id-nvmset": json.dumps({"nid": 2, "NVMSet": SETS}),
    "id-uuid": json.dumps({"UUID-list": [{"association": each, "uuid": uuid} for each, uuid in UUIDS]}),
    "ocp-smart": json.dumps({"Physical media units written": {"hi": 0, "lo": OCP_WRITTEN}} | OCP),
    "perf": json.dumps({"Feature: 0x1c": [{"ATTRI": "0x00", "R4KARL": "0x0e"}]}),
}
TEXT = {"endurance-log": endurance_log(), "id-nvmset": id_nvmset(), "id-uuid": id_uuid(), "ocp-smart": ocp_text(),
        "perf": feature_1ch(bytes([0, 0, 0, 0, 0x0E]))}
