"""Calibration from power sweeps and from field samples."""
