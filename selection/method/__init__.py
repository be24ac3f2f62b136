"""The calculation for one size: its rating, the maker's factors, and each check."""
