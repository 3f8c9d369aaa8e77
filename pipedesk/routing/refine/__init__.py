"""Moves finished routes off the lines that they were found on."""
