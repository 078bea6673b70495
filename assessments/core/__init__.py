"""The pure function that makes prices: no Django, clock, I/O or binary floats."""
