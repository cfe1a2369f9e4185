"""What the HIL suite stands on: its options, its targets, its recordings and its record."""
