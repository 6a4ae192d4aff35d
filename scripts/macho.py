"""Reads in a macOS library's header whether macOS 27 would refuse it, since we have no Mac to try it on."""

import struct

MAGIC = b"\xcf\xfa\xed\xfe"  # of a 64-bit library for one processor
HEADER_BYTES, SEGMENT_BYTES, SECTION_BYTES = 32, 72, 80
SEGMENT, BUILD_VERSION = 0x19, 0x32  # load commands
ZERO_FILL = (0x01, 0x0C, 0x12)  # section types
FIRST_STRICT_SDK = 27


def refused_by_macos_27(file: bytes) -> bool:
    """Its loader allows a zero-filled section a place in the file only in a library that names an older SDK."""
    if not file.startswith(MAGIC):
        return False
    at, sdk, misplaced = HEADER_BYTES, 0, False
    for _ in range(struct.unpack_from("<I", file, 16)[0]):
        command, size = struct.unpack_from("<II", file, at)
        if command == BUILD_VERSION:
            sdk = struct.unpack_from("<I", file, at + 16)[0] >> 16
        elif command == SEGMENT:
            for section in range(at + SEGMENT_BYTES, at + size, SECTION_BYTES):
                offset, kind = struct.unpack_from("<I12xB", file, section + 48)
                misplaced |= kind in ZERO_FILL and offset != 0
        at += size
    return misplaced and not 0 < sdk < FIRST_STRICT_SDK
