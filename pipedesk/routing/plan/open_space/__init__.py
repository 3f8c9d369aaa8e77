"""Global routing in open space: a tree is planned on a coarse lattice, whose compartments are joined at their holes."""
