"""A string to a number, a range, a unit, a heading or a model code."""
