"""Finds a route for one service: the detailed router, and the fast path for plain pipes."""
