"""The checkout's own virtual environment, .venv, made on first use."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv"


def python_with(extra: str = "") -> Path:
    """The environment's Python, with vfoam and that extra installed as pyproject.toml now describes them."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("vfoam needs Python 3.11 or newer.")
    python = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = FOLDER / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print("Installing vfoam and its libraries into .venv ...", file=sys.stderr)
        venv.create(FOLDER, with_pip=True)
        target = f".[{extra}]" if extra else "."
        if subprocess.run([python, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT).returncode:
            sys.exit("The install failed; pip's message is above.")
        stamp.write_bytes(wanted)
    return python
