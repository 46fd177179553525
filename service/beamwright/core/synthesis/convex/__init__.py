"""The one solver for convex problems, and the bound that its dual proves."""
