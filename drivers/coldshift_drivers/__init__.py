"""Internal. Reads and writes a plant's points."""
