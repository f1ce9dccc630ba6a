"""Points over Modbus."""
