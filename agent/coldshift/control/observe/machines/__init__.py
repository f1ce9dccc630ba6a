"""What each machine is doing, and whether it obeys."""
