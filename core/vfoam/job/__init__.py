"""What the user asks for. Blender's own process imports this package, so it needs numpy alone."""
