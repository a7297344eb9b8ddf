"""What is read and judged: a siding at one moment, a movement in it, and the rules on both."""
