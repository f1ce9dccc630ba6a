"""Internal. The live loop around the control core."""
