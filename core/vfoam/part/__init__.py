"""From a foam to a printable mesh: building it, checking it and writing it."""
