"""Made-up rates, as URDB records and as [tariff] tables."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.tariff.loading import load_rate
from coldshift.tariff.rate import PriceSeries, Rate
from support.made_up.plants import make_plant

ZONE = "America/Chicago"


def schedule(period_of):
    return [[period_of(month, hour) for hour in range(24)] for month in range(12)]


def structure(*prices, **more):
    return [[{"rate": price, **more}] for price in prices]


FLAT_ENERGY = {
    "energyratestructure": structure(0.1),
    "energyweekdayschedule": schedule(lambda month, hour: 0),
    "energyweekendschedule": schedule(lambda month, hour: 0),
}
ENERGY_BY_TIME = {
    "energyratestructure": structure(0.05, 0.11, 0.31),
    "energyweekdayschedule": schedule(lambda month, hour: (13 <= hour < 19) * (1 + (month > 5))),
    "energyweekendschedule": schedule(lambda month, hour: int(hour == 17 + month % 3)),
}
FLAT_DEMAND = {"flatdemandstructure": structure(7, 19), "flatdemandmonths": [0] * 5 + [1] * 7}
DEMAND_BY_TIME = {
    "demandratestructure": structure(0, 6, 23),
    "demandweekdayschedule": schedule(lambda month, hour: (15 <= hour < 20) * (1 + month % 2)),
    "demandweekendschedule": schedule(lambda month, hour: int(hour < 3)),
}
WHOLE = ENERGY_BY_TIME | FLAT_DEMAND | DEMAND_BY_TIME


def urdb_rate(folder, record, zone=ZONE):
    path = folder / "rate.json"
    path.write_text(json.dumps(record))
    return written_rate(zone, urdb=str(path))


def written_rate(zone=ZONE, **tariff):
    return load_rate(make_plant(plant={"timezone": zone}, tariff=tariff))


def series_rate(begins_s, every_s, prices, charges=()):
    times_s = begins_s + every_s * np.arange(len(prices) + 1.0)
    return Rate("series", ZONE, PriceSeries(times_s, np.append(prices, np.nan)), charges)


def at(*clocks, zone=ZONE):
    stamps = map(datetime.fromisoformat, clocks)
    return np.array([s.replace(tzinfo=s.tzinfo or ZoneInfo(zone)).timestamp() for s in stamps])
