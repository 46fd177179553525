"""Design rules: each textbook estimate beside the value measured on the pattern."""
