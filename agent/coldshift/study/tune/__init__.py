"""What a plant's settings are worth on its own history, and what its log says of its store."""
