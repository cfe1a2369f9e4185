"""Data sets, training, quantising and the emitting of C for Beltline."""
