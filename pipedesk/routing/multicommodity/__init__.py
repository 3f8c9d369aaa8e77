"""The network-flow routers, for services with two terminals in open space.

After Blanco, González, Hinojosa, Ponce, Pozo and Puerto, "Network Flow based approaches for the Pipelines Routing
Problem in Naval Design". They run on the lattices of `search.lattice`, by the same rules.
"""
