"""The gearcat command."""
