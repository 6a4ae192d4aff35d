"""`python -m vfoam` is the `vfoam` command."""

import sys

from vfoam.cli import main

sys.exit(main())
