"""Weights by linear algebra on any array: nulls, adaptation, directivity and repair."""
