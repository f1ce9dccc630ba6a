"""Example plant files that ship with the package."""

from importlib.resources import files


def example_text(name: str) -> str:
    """The text of an example, such as "starter"."""
    return files(__name__).joinpath(f"{name.removesuffix('.toml')}.toml").read_text("utf-8")
