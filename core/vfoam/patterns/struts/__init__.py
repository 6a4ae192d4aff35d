"""Round struts along the Voronoi edges, in a net or a skin."""
