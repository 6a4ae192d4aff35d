"""The checkout's own virtual environment, .venv, made on first use."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def python_with(extra: str = "", lowest: bool = False) -> Path:
    """The environment's Python, with vfoam and that extra installed as pyproject.toml now describes them.

    With `lowest` the environment is .venv-lowest, and has the first version of each library that is allowed.
    """
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("vfoam needs Python 3.11 or newer.")
    folder = ROOT / (".venv-lowest" if lowest else ".venv")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / f"installed-{extra}", (ROOT / "pyproject.toml").read_bytes()
    if not stamp.exists() or stamp.read_bytes() != wanted:
        print(f"Installing vfoam and its libraries into {folder.name} ...", file=sys.stderr)
        venv.create(folder, with_pip=True)
        target = f".[{extra}]" if extra else "."
        pins = _lowest_versions(wanted.decode()) if lowest else []
        install = [python, "-m", "pip", "install", "--quiet", "--editable", target, *pins]
        if subprocess.run(install, cwd=ROOT).returncode:
            sys.exit("The install failed; pip's message is above.")
        stamp.write_bytes(wanted)
    return python


def _lowest_versions(pyproject: str) -> list[str]:
    import tomllib  # here, so that an older Python gets as far as being told

    return [each.replace(">=", "==") for each in tomllib.loads(pyproject)["project"]["dependencies"]]
