"""Upright walls along a plane Voronoi diagram."""
