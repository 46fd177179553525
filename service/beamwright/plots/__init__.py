"""Pictures, drawn with matplotlib. It is imported when the first one is asked for."""
