"""Makes plans in a second process, away from the cycle."""
