"""The plant file's [trial] table."""

from typing import Annotated

from pydantic import AfterValidator, Field

from coldshift_config.durations import WEEK_S
from coldshift_config.schema.fields import LongSeconds, Table


def _usable(block_s: float) -> float:
    if not 1 <= block_s <= 4 * WEEK_S:
        raise ValueError('must be from 1 s to 28 days. "2 d" suits most plants.')
    return block_s


class TrialTable(Table):
    block_s: Annotated[LongSeconds, AfterValidator(_usable)] = Field(alias="block")
