"""Faults of whole runs of cells. Each is one explanation, which is weighed against as many single slips."""
