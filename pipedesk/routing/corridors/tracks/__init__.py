"""Laying: turns a plan through the tracks into pipes with lanes, elbows, tees, reducers and leads."""
