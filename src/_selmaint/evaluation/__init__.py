"""The reliability of a plan, and of the moves from it."""
