"""Run the `vfoam` command from this checkout, installing it on first use. Arguments go to the command."""

import signal
import subprocess
import sys

from environment import python_with

if __name__ == "__main__":
    with subprocess.Popen([python_with(), "-m", "vfoam", *sys.argv[1:]]) as command:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which keeps its best design
    sys.exit(command.returncode)
