"""Every state and event of authority, with what is expected written out by hand."""

from coldshift.control.authority.table import WRITES, Authority, AuthorityEvent
from coldshift.control.authority.tenure import Tenure

# "." changes nothing.
TABLE = """
state         FIT         PASSING_FAULT  UNFIT         SILENCE   WRITTEN     REFUSED
WATCHING      MATCHING    .              .             .         .           .
MATCHING      .           .              HANDING_BACK  .         COMMANDING  .
COMMANDING    .           RIDING_OUT     HANDING_BACK  RESUMING  .           RIDING_OUT
RIDING_OUT    COMMANDING  .              HANDING_BACK  RESUMING  .           .
RESUMING      MATCHING    .              HANDING_BACK  .         .           .
HANDING_BACK  MATCHING    .              .             .         WATCHING    .
SHADOW        .           .              .             .         .           .
"""


def test_every_state_and_event():
    (_, *events), *rows = (line.split() for line in TABLE.strip().splitlines())
    assert set(events) == {event.name for event in AuthorityEvent}
    assert {row[0] for row in rows} == {state.name for state in Authority}
    for state, *cells in rows:
        for event, cell in zip(events, cells, strict=True):
            found = Tenure(Authority[state]).after(AuthorityEvent[event], "why")
            assert found == Tenure(Authority[state if cell == "." else cell], "why"), (state, event)


def test_what_each_state_writes_and_in_what_order():
    assert set(WRITES) == set(Authority)
    found = {
        state.name: [" ".join(write.name for write in chain) for chain in chains]
        for state, chains in WRITES.items()
        if chains
    }
    assert found == {
        "MATCHING": ["SAVE_TIMERS MACHINES REQUESTS HEARTBEAT RAISE_IN_CONTROL"],
        "COMMANDING": ["SAVE_TIMERS MACHINES", "HEARTBEAT RAISE_IN_CONTROL REQUESTS"],
        "HANDING_BACK": ["CLEAR_IN_CONTROL CLEAR_REQUESTS", "RELEASE_PANELS"],
    }
