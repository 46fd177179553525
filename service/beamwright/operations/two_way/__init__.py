"""The product of a transmit and a receive pattern."""
