"""Weights and hardware codes."""
