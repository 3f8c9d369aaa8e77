"""Branched services, valves and waypoints in open space: a tree is planned on a coarse lattice, and then fitted."""
