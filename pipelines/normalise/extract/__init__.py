"""The winning candidate to ratings; and the other tables to dimensions, factors and load classes."""
