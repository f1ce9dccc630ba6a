"""Which readings are believed."""
