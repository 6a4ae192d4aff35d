"""What the user sees: the panel and the marks in the viewport."""
