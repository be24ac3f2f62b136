"""A project's list of duties: reading it, selecting for each row, and the workbook of choices."""
