"""From a built antenna to its figures."""
