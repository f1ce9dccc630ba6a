"""Internal. Plans the store against a tariff. It reads no clock, and does no I/O."""
