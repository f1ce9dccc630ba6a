"""The guard turns any proposal into a safe one. It knows no policy."""
