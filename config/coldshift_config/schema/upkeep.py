"""What it costs to hold rooms below `usual`. The constants are estimates from the trade."""

from collections.abc import Sequence

from coldshift_config.schema.rooms import RoomTable

LEAK_PER_K = 0.01  # of the load, through walls and doors
COILS_IN_USE = 0.55
UNSTATED_FANS = 0.035  # of the load
LEAST_APPROACH_K = 3.0  # of the air to the boiling refrigerant
_USUAL_APPROACH_K = 8.0


def leak_kw(rooms: Sequence[RoomTable], room_load_kw: float) -> float:
    """The heat that comes in besides, with these rooms at `cold`."""
    return sum(LEAK_PER_K * room_load_kw * (room.usual_c - room.cold_c) for room in rooms)


def added_fans_kw(
    rooms: Sequence[RoomTable], room_load_kw: float, boiling_c: float | None
) -> float:
    """Colder air needs more coil for the same cooling, and so more fans, if they cycle.

    The cost rises ever faster with depth. This is the straight line through its value half-way.
    """
    added_kw = 0.0
    for room in rooms:
        if room.fans_cycle:
            all_kw = room.fans_kw
            if all_kw is None:
                all_kw = UNSTATED_FANS * room_load_kw / COILS_IN_USE
            range_k = room.usual_c - room.cold_c
            approach_k = _USUAL_APPROACH_K if boiling_c is None else room.usual_c - boiling_c
            more = COILS_IN_USE * range_k / max(approach_k - range_k / 2, LEAST_APPROACH_K)
            added_kw += all_kw * min(more, 1 - COILS_IN_USE)
    return added_kw
