"""vfoam turns a solid shape into a light, stiff, printable Voronoi foam."""
