"""From an Antenna model to a pattern."""
