"""The fast path: A* on a lattice, for two-terminal services along the axes."""
