"""The operations as a person calls them, from Python or from a terminal."""
