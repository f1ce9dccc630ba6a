"""Internal. The operator's page, the status and the metrics. Nothing here can change anything."""
