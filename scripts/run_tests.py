"""Run the core's tests beside the add-on's, installing what they need. With arguments, only pytest runs on those.

With --lowest, the core's tests run on the lowest versions of its libraries that pyproject.toml names (Python 3.11).
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from environment import ROOT, python_with


def addon_tests() -> subprocess.CompletedProcess:
    command = [sys.executable, ROOT / "scripts" / "test_addon.py", "-p", "no:cacheprovider"]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        addon = None if sys.argv[1:] else pool.submit(addon_tests)
        python = python_with("test", lowest="--lowest" in sys.argv)
        arguments = [each for each in sys.argv[1:] if each != "--lowest"]
        failed = subprocess.run([python, "-m", "pytest", *arguments], cwd=ROOT).returncode
    if addon:
        sys.stdout.buffer.write(addon.result().stdout)
        failed |= addon.result().returncode
    sys.exit(bool(failed))
