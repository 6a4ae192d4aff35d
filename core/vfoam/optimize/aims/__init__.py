"""What a run strives for. An aim picks an objective and constraints from the measures."""
