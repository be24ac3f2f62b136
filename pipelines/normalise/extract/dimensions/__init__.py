"""Reads dimension tables: outline, shafts, weight and oil, by type and ratio range."""
