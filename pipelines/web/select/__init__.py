"""Select: a duty, a list of duties, or a unit to replace."""
