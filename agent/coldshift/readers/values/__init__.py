"""From cells to numbers, with their units and their quality."""
