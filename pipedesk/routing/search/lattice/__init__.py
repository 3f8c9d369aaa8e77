"""Open-space routing: two-terminal services along the axes."""
