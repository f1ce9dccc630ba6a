"""`unit`: the systemd unit, for this installed copy."""

import json
import re
import sys
from importlib.resources import files
from pathlib import Path

from coldshift.cli.text.output import note

_USUAL_COMMAND = "/opt/coldshift/bin/coldshift"
_HIDDEN = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")  # noqa: S108  (by the unit)


def unit() -> None:
    """Print the systemd unit. Save it as /etc/systemd/system/coldshift@.service."""
    python = Path(sys.executable)
    if any(path.is_relative_to(top) for path in (python, python.resolve()) for top in _HIDDEN):
        note(f"The unit hides {python} or its target. Install in /opt, with the system's Python.")
    word = json.dumps(str(python), ensure_ascii=False)
    command = re.sub(r"[%$]", r"\g<0>\g<0>", word) + " -P -m coldshift"
    text = files("coldshift.service").joinpath("coldshift@.service").read_text(encoding="utf-8")
    usual = python.with_name("coldshift") == Path(_USUAL_COMMAND)
    sys.stdout.write(text if usual else text.replace(_USUAL_COMMAND, command))
