"""Policies propose each machine's cooling. The guard has the last word."""
