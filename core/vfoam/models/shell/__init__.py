"""Walls as flat shells between their joints, on a few levels along their axis."""
