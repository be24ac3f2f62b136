"""Tables to facts: numbers, headings, axes and realignment."""
