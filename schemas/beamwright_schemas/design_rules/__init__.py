"""Requests and results of the design rules."""
