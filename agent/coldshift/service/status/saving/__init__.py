"""The two sides of the running estimate of the saving."""
