"""One continuum analysis of the finished part, by finite cells, for the figures in the report."""
