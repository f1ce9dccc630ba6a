"""Internal. The control core: pure functions, with no I/O and no clock."""
