"""Add a catalogue: upload its files, see its tables, and teach those that gave nothing."""
