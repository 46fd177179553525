"""The document for a design review."""
