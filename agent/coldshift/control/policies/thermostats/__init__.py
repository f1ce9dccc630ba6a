"""Places the surplus through the rooms' thermostats, while the machines hold suction pressure.

One slow loop moves every room by the same share of its own range, to steer what suction demands.
It lowers the setpoints until the costliest running machine is at its best point. Then it raises
them, so that this machine can stop and stay stopped.
"""
