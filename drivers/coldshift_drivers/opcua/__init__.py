"""Points over OPC UA. `certificates` and `credentials` can be imported without asyncua."""
