"""Review: the queue of findings, and decisions on them."""
