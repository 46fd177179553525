"""Covering an aperture with irregular tiles."""
