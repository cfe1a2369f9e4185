"""Measuring Beltline: accuracy in `validate`; speed, size and charge in `bench`."""
