"""What is wrong in a rulebook file, and on which line."""
