import re

import pytest

from coldshift.cli.main import COMMANDS, main


def help_of(capsys, *command):
    with pytest.raises(SystemExit) as stopped:
        main([*command, "--help"])
    assert stopped.value.code == 0
    return re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_bare_flags_and_a_plain_usage_line(command, capsys):
    text = help_of(capsys, *command.split())
    assert re.search(r"--help +Show this message", text)
    assert not re.search(r"<(bool|str|path|int|float)", text)
    usage = re.search(r"Usage: coldshift .*\[OPTIONS\](.*)", text)[1]
    assert re.fullmatch(r"( [A-Z]+| \[[A-Z:]+\](\.\.\.)?)* *", usage)


@pytest.mark.parametrize(("command", "arguments"), [("replay", "PLANT FILE"), ("status", "[DIR]")])
def test_only_an_optional_argument_is_in_brackets(command, arguments, capsys):
    assert f"coldshift {command} [OPTIONS] {arguments}" in help_of(capsys, command)
