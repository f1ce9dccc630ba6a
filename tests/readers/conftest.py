import pytest

from coldshift.readers.hints import Hints
from coldshift.readers.log import read_history
from coldshift_config.errors import InputError


@pytest.fixture
def saved(tmp_path):
    """Writes bytes, or lines of text, to a file."""

    def save(content):
        path = tmp_path / "history.csv"
        path.write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode())
        return path

    return save


@pytest.fixture
def read(saved):
    def read(content, column=None, timezone=None, **hints):
        return read_history(
            saved(content), column, Hints(timezone=timezone, usual_zone="America/Chicago", **hints)
        )

    return read


@pytest.fixture
def refusal(read):
    def refusal(*arguments, **hints):
        with pytest.raises(InputError, match=r"history\.csv: |^--") as raised:
            read(*arguments, **hints)
        return str(raised.value)

    return refusal
