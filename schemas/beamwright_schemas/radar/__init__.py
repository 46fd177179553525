"""Monopulse, pulses and compass directions."""
