"""Results and designs as files, and the names and outcomes of many jobs."""
