"""Who has the plant: the agent, or the PLC's own sequencer."""
