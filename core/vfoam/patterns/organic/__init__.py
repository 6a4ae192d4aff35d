"""The organic style: a net that is the shape's own surface with round holes in it, over smoothly joined struts."""
