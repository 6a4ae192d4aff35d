"""From a foam to its compliance, its volume and their gradients."""
