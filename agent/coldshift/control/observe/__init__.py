"""What is so: each machine's state, the sensors' health, the load, and stored cooling."""
