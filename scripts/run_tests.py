"""Run the core's tests and then the add-on's, installing what they need. With arguments, only pytest runs on those."""

import subprocess
import sys

from environment import ROOT, python_with

if __name__ == "__main__":
    failed = subprocess.run([python_with("test"), "-m", "pytest", *sys.argv[1:]], cwd=ROOT).returncode
    if not sys.argv[1:]:
        failed |= subprocess.run([sys.executable, ROOT / "scripts" / "test_addon.py"]).returncode
    sys.exit(bool(failed))
