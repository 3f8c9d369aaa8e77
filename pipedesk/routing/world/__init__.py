"""The space that all services share: what is in it, and whether a piece of pipe is clear of it."""
