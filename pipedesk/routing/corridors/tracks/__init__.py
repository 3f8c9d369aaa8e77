"""The lines of a service in tracks: lanes in each duct, and a lattice wherever it has room to turn."""
