"""Pieces of an antenna from files, and its pattern as a file."""
