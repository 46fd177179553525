"""Searching the hardware's codes."""
