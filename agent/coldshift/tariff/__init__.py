"""What power costs: rates, and the bill for a power series. numpy only."""
