"""Sampled patterns, as replies and as files."""
