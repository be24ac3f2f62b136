"""Teaching a table: what a user says of it becomes entries of the recipe, and is tried before it is saved."""
