"""From samples to events: the C core through cffi, its NumPy reference, and their comparison."""
