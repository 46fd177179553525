"""The numerics of monopulse ratios and of pulses."""
