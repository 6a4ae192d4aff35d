"""The objective, GCMMA and the stopping rule."""
