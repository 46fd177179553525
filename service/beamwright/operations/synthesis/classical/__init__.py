"""The classical methods for evenly spaced lines and lattices."""
