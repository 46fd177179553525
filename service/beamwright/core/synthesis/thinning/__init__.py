"""Choosing which sites stay on."""
