"""Tells a person of the alarms that stand."""
