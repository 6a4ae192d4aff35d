"""What the finished part bears, as figures and as words."""
