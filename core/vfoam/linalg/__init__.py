"""Sparse solvers that every model shares."""
