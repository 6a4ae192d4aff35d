"""Build the Blender extension: one zip per platform and Python, with every wheel inside. Needs Python and pip alone."""

import argparse
import base64
import hashlib
import io
import json
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# All that the core imports, but numpy, which Blender has. Blender 4.2's numpy 1.24 allows no scipy after 1.15.
PINS = (
    "cvxopt==1.3.3",
    "libigl==2.6.3",
    "llvmlite==0.50.0",
    "manifold3d==4.0.0",
    "numba==0.68.1",
    "scipy==1.15.3",
    "tetgen==0.8.4",
    "threadpoolctl==3.8.0",
)

# Blender's name for each platform, and the wheel tags that run there.
PLATFORMS = {
    "linux-x64": ("manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(17, 29))),
    "windows-x64": ("win_amd64",),
    "macos-arm64": ("macosx_15_0_arm64",),
}

# The first Blender that is too new for each Python.
PYTHONS = {"3.11": "5.1.0", "3.13": None}


def zipped(files: dict[str, bytes]) -> bytes:
    """An archive whose bytes depend on the files alone, not on when it was made."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0))
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_STORED if name.endswith(".whl") else zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def sources(folder: Path, base: Path) -> dict[str, bytes]:
    return {path.relative_to(base).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.py"))}


def core_wheel() -> dict[str, bytes]:
    """The core as a wheel, so that Blender and the worker both import it as `vfoam`."""
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    info = f"vfoam-{version}.dist-info"
    files = sources(ROOT / "core" / "vfoam", ROOT / "core")
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: vfoam\nVersion: {version}\n".encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: vfoam\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = ""
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
        record += f"{name},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    return {f"vfoam-{version}-py3-none-any.whl": zipped(files)}


def pinned_wheels(platform: str, python: str) -> dict[str, bytes]:
    """The pinned wheels by file name; pip fetches those that wheels/ does not hold yet."""
    cache = ROOT / "wheels"
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:", *PINS]
    pip += [f"--python-version={python}", *(f"--platform={tag}" for tag in PLATFORMS[platform])]
    cache.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for source in (["--no-index", f"--find-links={cache}"], []):
            done = subprocess.run([*pip, *source, f"--dest={folder}"], capture_output=True, text=True)
            if done.returncode == 0:
                break
        else:
            sys.exit(f"pip could not fetch the wheels for {platform} and Python {python}:\n{done.stderr}")
        wheels = {path.name: path.read_bytes() for path in sorted(Path(folder).glob("*.whl"))}
    for name, data in wheels.items():
        if not (cache / name).exists():
            (cache / name).write_bytes(data)
    return wheels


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
