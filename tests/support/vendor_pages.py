"""Vendors' log CAh, by its layouts: 12-byte entries with an id at 0, a normalized value at 3 and 48 bits at 5."""

MIB_32 = 32 << 20
SOLIDIGM_UUID = "9619586e-c11b-43ad-aaaa-654187f6bbb2"


def entry(identifier, value, normalized=100):
    return bytes([identifier, 0, 0, normalized, 0]) + value.to_bytes(6, "little") + b"\0"


def intel_page(*entries):
    return b"".join(entries).ljust(512, b"\0")


def samsung_page(host, nand):
    """Its entries F4h and F5h are in different units, so their ratio, 900, is a trap."""
    start = (entry(0xF4, 9000) + entry(0xF5, 10)).ljust(264, b"\0")
    return (start + host.to_bytes(16, "little") + nand.to_bytes(16, "little")).ljust(512, b"\0")


def smart_units(counts, unit):
    """SMART's count, in its unit of 512,000 bytes, of the same writes."""
    return -(-counts * unit // 512_000)
