"""What can be ordered, and by which code."""
