"""What the wrist, agility and rest-spectrum methods share. Not a public interface."""
