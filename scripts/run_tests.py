"""Run the core's tests and then the add-on's, installing what they need. With arguments, only pytest runs on those.

With --lowest, the core's tests run on the lowest versions of its libraries that pyproject.toml names (Python 3.11).
"""

import subprocess
import sys

from environment import ROOT, python_with

if __name__ == "__main__":
    python = python_with("test", lowest="--lowest" in sys.argv)
    arguments = [each for each in sys.argv[1:] if each != "--lowest"]
    failed = subprocess.run([python, "-m", "pytest", *arguments], cwd=ROOT).returncode
    if not sys.argv[1:]:
        failed |= subprocess.run([sys.executable, ROOT / "scripts" / "test_addon.py"]).returncode
    sys.exit(bool(failed))
