"""Solves all the pipes together: negotiation gets them through, then rip-up and re-routing makes them cheap."""
