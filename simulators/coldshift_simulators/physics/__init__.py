"""Where the heat is: rooms, coils, the suction vessel and the condenser."""
