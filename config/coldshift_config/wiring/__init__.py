"""Devices, and where each point lives on them."""
