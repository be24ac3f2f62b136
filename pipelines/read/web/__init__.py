"""Web pages as a browser shows them, and the markup in Markdown."""
