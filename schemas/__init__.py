"""Quantities, physics, row contracts and the warehouse's format."""
