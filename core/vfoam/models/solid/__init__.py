"""The paper's model: the foam as a density on a fixed, nested mesh, in 2D and 3D."""
