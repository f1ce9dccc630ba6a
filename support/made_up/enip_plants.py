"""Plant files on EtherNet/IP."""

from support.made_up.plants import plant_from, plant_tables


def on_tags(tables, port, **device):
    """The same plant, with each point at a tag such as Plant.load or C1.run."""
    tables["device"] = {"plc": {"url": f"enip://127.0.0.1:{port}", "timeout": "10 s", **device}}
    for owner in (tables, *tables["compressor"], *tables.get("room", ())):
        name = owner.get("name", "Plant").replace(" ", "_")
        owner["points"] = {
            role: {"tag": f"{name}.{role}"} | {key: point[key] for key in point.keys() & {"unit"}}
            for role, point in owner["points"].items()
        }
    return tables


def enip_plant(port=44818, *, points=None, c1=None, device=None, **changes):
    """The paper's plant. `points` and `c1` add keys to the plant's points and to C1's."""
    tables = on_tags(plant_tables(**changes), port, **device or {})
    for owner, added in ((tables, points), (tables["compressor"][0], c1)):
        for role, keys in (added or {}).items():
            owner["points"][role] = owner["points"].get(role, {}) | keys
    return plant_from(tables)
