"""The ways in from outside: the `vfoam` command, and the process behind the add-on."""
