"""From seeds and radii to struts or walls, and the derivatives of that."""
