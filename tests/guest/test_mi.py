import fcntl
import os
import struct
from ctypes import addressof, create_string_buffer
from pathlib import Path

import fru
import pytest
from rig import node
from tool import envelope, failure, other_tool, pick, result, text

STATUS = bytes.fromhex("06bfff1e013c082d" + "161234") + b"AZ123456".ljust(20) + b"\xda"
ON_BUS = ("--bus", 0)


def load(address, contents):
    """Fills one of i2c-stub's chips, with an ioctl per byte: a run of i2cset each would take a minute."""
    bus = os.open("/dev/i2c-0", os.O_RDWR)
    fcntl.ioctl(bus, 0x0703, address)
    for offset, byte in enumerate(contents):
        data = create_string_buffer(bytes([byte]), 34)
        fcntl.ioctl(bus, 0x0720, struct.pack("BBIP", 0, offset, 2, addressof(data)))
    os.close(bus)


def test_status_through_i2c_dev():
    load(0x6A, STATUS + b"\2ab!")
    status = result("mi", "status", *ON_BUS, "--vendor-block", 32, "--reset-arbitration")
    assert pick(status, "temperature_c", "warning_threshold_c", "power_w", "vendor_id", "serial", "pec") == (
        30,
        60,
        8,
        0x1234,
        "AZ123456",
        "valid",
    )
    assert status["vendor_block_hex"] == b"\2ab!".hex()
    shown = " ".join(text("mi", "status", *ON_BUS, "--address", "6Ah", "--vendor-block", 32).split())
    assert all(words in shown for words in ("ready, functional", "8 W (rated", "(PEC) valid", "02 61 62 21"))


def test_a_wrong_pec_and_a_failing_code_8():
    load(0x6A, STATUS[:7] + b"\x2e" + STATUS[8:])
    assert "PEC at offset 7" in failure("mi", "status", *ON_BUS, code=5)
    assert result("mi", "status", *ON_BUS, "--ignore-pec")["pec"] == "wrong"
    load(0x6A, STATUS[:8] + b"\xff")
    assert pick(result("mi", "status", *ON_BUS, code=6), "temperature_c", "serial") == (30, None)


def test_an_address_that_does_not_answer():
    assert "no answer from address 6Bh" in failure("mi", "status", *ON_BUS, "--address", "6Bh", code=5)


@pytest.mark.parametrize(
    "command, kind, address",
    [
        ("i2cdump -y 0 0x53 b", "mi-vpd", 0x53),
        ("i2cdump -y 0 0x53 i", "mi-vpd", 0x53),
        ("i2cdump -y 0 0x6a b", "mi-status", 0x6A),
        ("i2cdump -y -r 0-7 0 0x6a b", "mi-status", 0x6A),
        ("i2cget -y 0 0x6a 0 i 32", "mi-status", 0x6A),
    ],
)
def test_i2c_tools_output_decodes(command, kind, address):
    load(address, fru.phison() if kind == "mi-vpd" else STATUS)
    decoded = result("decode", kind, "-", input=other_tool(*command.split()))
    assert decoded.get("model") == "7680GB PCIe Drive" or decoded["power_w"] == 8


def test_vpd_through_i2c_dev_and_through_a_driver():
    load(0x53, b"\xff" * 256)
    assert "blank" in failure("mi", "vpd", *ON_BUS, code=5)
    load(0x53, fru.phison())
    direct = result("mi", "vpd", *ON_BUS)
    assert direct["capacity_bytes"] == 7_681_501_126_656
    assert "U.3 15 mm" in text("mi", "vpd", *ON_BUS, "--address", "53h")
    assert "I2C_RDWR" in failure("mi", "vpd", *ON_BUS, "--two-byte-offsets", code=3)

    adapter = Path("/sys/bus/i2c/devices/i2c-0")
    (adapter / "new_device").write_text("24c02 0x53")
    try:
        assert result("mi", "vpd", *ON_BUS) == direct
        assert (adapter / "0-0053/eeprom").read_bytes() == fru.phison()
    finally:
        (adapter / "delete_device").write_text("0x53")


def test_in_band(log):
    assert pick(result("mi", "vpd", node("full")), "model", "serial", "capacity_bytes") == (
        "Rig full",
        "FULL",
        4 * 10**12,
    )
    shown = envelope("mi", "ports", node("full"))
    pcie, smbus = shown["result"]["ports"]
    assert pick(pcie, "speeds_gts", "current_speed_gts", "max_width", "current_width") == ([2.5, 5, 8, 16], 8, 4, 4)
    assert smbus["vpd_address"] == 0x53 and shown["drives"][0]["warnings"][0]["id"] == "link_degraded"
    assert "OACS bit 6" in failure("mi", "ports", node("ocp"), code=3) and len(log.of("ocp")) == 1
