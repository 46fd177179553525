"""Closed-form design rules: the textbook estimates that results set beside measured values."""
