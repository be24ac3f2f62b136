"""The source of any number: its page, and its table with the cell marked."""
