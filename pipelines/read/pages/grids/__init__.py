"""From words and rules to rows and columns."""
