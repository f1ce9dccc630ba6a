"""From time stamps to instants."""
