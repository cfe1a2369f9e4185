"""Training the freezing detector, and measuring it against labels."""
