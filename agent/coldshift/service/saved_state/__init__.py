"""What outlasts a restart: the machines' timers first of all."""
