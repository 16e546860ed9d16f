"""What a problem and its answer are. Immutable, and free of I/O and of solvers."""
