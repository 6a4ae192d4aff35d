"""From a foam to a printable mesh; print checks; export."""
