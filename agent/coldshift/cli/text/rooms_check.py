"""The rooms, as `check` understands them."""

from typing import Any

from coldshift.cli.text.output import print_table
from coldshift_config.schema.plant import Plant
from coldshift_config.units import Kind, parse_unit


def rooms_summary(plant: Plant) -> list[dict[str, Any]]:
    return [
        {
            "name": room.name,
            "cold_c": room.cold_c if room.states("cold_c") else None,
            "usual_c": room.usual_c if room.states("usual_c") else None,
            "warm_c": room.warm_c,
            "store": room.stores,
            "capacity_kwh": plant.room_capacity_kwh(room) if room.stores else None,
            "capacity_guessed": room.stores and room.capacity_kwh is None,
            "fans_kw": room.fans_kw,
            "fans_cycle": room.fans_cycle,
        }
        for room in plant.rooms
    ]


def print_rooms(rooms: list[dict[str, Any]], units: dict[str, str]) -> None:
    degrees = parse_unit(units["temperature"], Kind.TEMPERATURE)
    energy = parse_unit(units["energy"], Kind.ENERGY)

    def row(room: dict[str, Any]) -> list[str]:
        limits = [
            "-" if room[key] is None else f"{degrees.from_inside(room[key]):.1f}"
            for key in ("cold_c", "usual_c", "warm_c")
        ]
        held, use = "-", "only watched"
        if room["store"]:
            held = f"{energy.from_inside(room['capacity_kwh']):.0f}"
            use = "stores; capacity guessed" if room["capacity_guessed"] else "stores"
        fans = "-" if room["fans_kw"] is None else f"{room['fans_kw']:.1f}"
        return [room["name"], *limits, held, fans, use]

    headers = ["room", "cold", "usual", "warm", energy.symbol, "fans kW", "use"]
    print_table(f"Rooms, in {degrees.symbol}", headers, map(row, rooms))
