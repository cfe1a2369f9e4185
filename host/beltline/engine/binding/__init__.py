"""How the C core is compiled for the host."""
