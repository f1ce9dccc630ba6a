"""What holds for a whole run: machines, curves, the order, the optimum."""
