"""The simulated plant behind real ports: Modbus TCP and RTU, OPC UA and EtherNet/IP."""

LOOPBACK = "127.0.0.1"  # the only address that they listen on
