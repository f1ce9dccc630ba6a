"""The simulated plant behind real ports: Modbus TCP, Modbus RTU and OPC UA."""
