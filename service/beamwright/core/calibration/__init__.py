"""Each channel's complex error, solved from readings at a probe."""
