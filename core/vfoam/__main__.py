"""`python -m vfoam` is the `vfoam` command."""

import sys

from vfoam.commands.cli import main

sys.exit(main())
