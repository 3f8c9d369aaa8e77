"""Services that run at any angle: their plans, and the pipes made from them."""
