"""Internal. Offline work on a load history."""
