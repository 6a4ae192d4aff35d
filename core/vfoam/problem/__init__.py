"""A sound shape with its supports, loads and pads, or a refusal."""
