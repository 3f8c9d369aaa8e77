"""The lines that a service may use, in each domain."""
