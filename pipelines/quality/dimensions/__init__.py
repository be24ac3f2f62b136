"""Rules on dimension tables."""
