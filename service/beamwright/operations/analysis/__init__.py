"""The figures of an antenna."""
