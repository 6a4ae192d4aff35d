"""What the build does to the libraries' wheels."""

import struct

import pytest

from archives import unzipped, zipped
from macho import refused_by_macos_27
from pinned import trimmed


def test_triangle_is_taken_out_of_libigl_and_out_of_its_record():
    kept = ["igl/__init__.py", "bin/msvcp140.dll", "libigl-2.dist-info/licenses/GPL", "libigl-2.dist-info/RECORD"]
    files = unzipped(trimmed(zipped(dict.fromkeys(["igl/triangle/a.pyd", "lib/embree4.lib", *kept], b"x"))))
    assert list(files) == kept
    assert [line.split(",")[0] for line in files[kept[-1]].decode().splitlines()] == kept


@pytest.mark.parametrize(
    ("offset", "sdk", "refused"),
    [(114992, 0, True), (114992, 0xC0300, False), (114992, 0x1B0000, True), (0, 0, False)],
    ids=["scipy 1.15.3 for macOS 14", "scipy 1.15.3 for macOS 12", "a new SDK", "a sound section"],
)
def test_a_library_that_macos_27_would_refuse_is_known_by_its_header(offset, sdk, refused):
    section = struct.pack("<16s16sQQ8I", b"__thread_bss", b"__DATA", 0, 8, offset, 3, 0, 0, 0x12, 0, 0, 0)
    segment = struct.pack("<II16s4Q4I", 0x19, 152, b"__DATA", 0, 0, 0, 0, 3, 3, 1, 0) + section
    version = struct.pack("<6I", 0x32, 24, 1, 0xC0000, sdk, 0)
    header = struct.pack("<8I", 0xFEEDFACF, 0x100000C, 0, 8, 2, 176, 0, 0)
    assert refused_by_macos_27(header + segment + version) == refused
