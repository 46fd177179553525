"""Measured states of phase shifters, attenuators and delay units, and channels' errors."""
