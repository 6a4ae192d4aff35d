"""The outer shape: reading, repair, queries, and the patches of its surface that regions mark."""
