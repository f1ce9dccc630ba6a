"""The simulator's constants."""

from coldshift_config.fields import Table


class SimulatorSettings(Table):
    pass
