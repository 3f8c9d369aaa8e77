"""Turns the plans of free services into pipes that keep the rules."""
