"""Continuous line and circular apertures."""
