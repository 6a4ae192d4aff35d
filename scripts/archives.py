"""Zips and wheels, in memory, as files by name."""

import base64
import hashlib
import io
import zipfile


def zipped(files: dict[str, bytes]) -> bytes:
    """An archive whose bytes depend on the files alone, not on when it was made."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0))
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_STORED if name.endswith(".whl") else zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unzipped(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {entry.filename: archive.read(entry) for entry in archive.infolist() if not entry.is_dir()}


def wheel_of(files: dict[str, bytes], record: str) -> bytes:
    """The files, with a new list of them and their hashes at `record`."""
    files = {name: data for name, data in files.items() if name != record}
    lines = []
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(data)}\n")
    return zipped(files | {record: "".join([*lines, f"{record},,\n"]).encode()})
