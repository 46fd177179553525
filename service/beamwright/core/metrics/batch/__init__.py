"""Lobes of many sets of weights on one flat lattice."""
