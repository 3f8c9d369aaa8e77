"""Fits real elbows, tees and reducers to a planned tree of runs, on lines that its domain chooses."""
