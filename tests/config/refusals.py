import pytest

from coldshift_config.errors import InputError
from support.made_up.plants import plant_from


def problems(tables):
    with pytest.raises(InputError) as refusal:
        plant_from(tables)
    return str(refusal.value).splitlines()
