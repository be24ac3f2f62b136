"""From a page image to its words and rules."""
