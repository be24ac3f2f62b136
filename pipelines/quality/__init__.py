"""Facts to findings and suggestions."""
