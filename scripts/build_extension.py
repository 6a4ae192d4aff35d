"""Build the Blender extension: one zip per platform and Python, with every wheel inside. Needs Python and pip alone."""

import argparse
import json
import tomllib
from pathlib import Path

from archives import wheel_of, zipped
from environment import ROOT
from pinned import PLATFORMS, pinned_wheels

# The first Blender that is too new for each Python.
PYTHONS = {"3.11": "5.1.0", "3.13": None}


def sources(folder: Path, base: Path) -> dict[str, bytes]:
    return {path.relative_to(base).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.py"))}


def core_wheel() -> dict[str, bytes]:
    """The core as a wheel, so that Blender and the worker both import it as `vfoam`."""
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    info = f"vfoam-{version}.dist-info"
    files = sources(ROOT / "core" / "vfoam", ROOT / "core")
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: vfoam\nVersion: {version}\n".encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: vfoam\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    return {f"vfoam-{version}-py3-none-any.whl": wheel_of(files, f"{info}/RECORD")}


def build(platform: str, python: str, folder: Path) -> Path:
    """Write one zip into the folder."""
    wheels = {f"wheels/{name}": data for name, data in (core_wheel() | pinned_wheels(platform, python)).items()}
    manifest = (ROOT / "blender_manifest.toml").read_text("utf-8")
    added = {
        "platforms": [platform],
        "wheels": [f"./{name}" for name in wheels],
        "blender_version_max": PYTHONS[python],
    }
    head = "".join(f"{key} = {json.dumps(value)}\n" for key, value in added.items() if value)
    files = {"blender_manifest.toml": (head + manifest).encode(), "LICENSE": (ROOT / "LICENSE").read_bytes()}
    files |= sources(ROOT / "vfoam_addon", ROOT / "vfoam_addon") | wheels
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"vfoam-{tomllib.loads(manifest)['version']}-{platform}-python{python}.zip"
    path.write_bytes(zipped(files))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", choices=PLATFORMS, help="default: all")
    parser.add_argument("--python", choices=PYTHONS, help="3.11 for Blender 4.2 to 5.0, 3.13 from 5.1; default: both")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="default: dist/")
    arguments = parser.parse_args()
    for platform in [arguments.platform] if arguments.platform else PLATFORMS:
        for python in [arguments.python] if arguments.python else PYTHONS:
            path = build(platform, python, arguments.out)
            print(f"{path}  {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
