"""Weights that keep a pattern within a mask."""
