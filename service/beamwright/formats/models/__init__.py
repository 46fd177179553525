"""Requests and results as JSON: reading them, wording their faults, and writing them."""
