"""The core in plain NumPy: the same integer arithmetic, written to be read."""
