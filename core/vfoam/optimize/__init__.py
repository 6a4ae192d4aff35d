"""Measures, the aims that are made of them, GCMMA, and the rounds of a run."""
