"""Which way a service goes, coarsely, before its pipes have bodies."""
