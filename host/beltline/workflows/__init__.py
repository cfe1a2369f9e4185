"""Whole jobs that join several layers, as the commands run them."""
