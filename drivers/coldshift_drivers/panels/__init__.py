"""Turns "run, at this slide position" into each panel's own command style."""
