"""Internal. The plant file: its schema, its units and example plants."""
