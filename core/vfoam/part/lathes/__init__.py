"""Many solids of revolution, and their exact union in one pass."""
