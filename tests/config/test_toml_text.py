import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import load_plant, parse_plant

TEXT = example_text("precool").replace('"2 degC"', '"2 °C"').replace("Engine room", "Kühlhaus")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_is_read_as_editors_save_it(tmp_path, encoding, newline):
    path = tmp_path / "plant.toml"
    path.write_bytes(TEXT.replace(" ", "\u00a0").replace("\n", newline).encode(encoding))
    plant = load_plant(path)
    assert (plant.site.name, plant.store.warm_c) == ("Kühlhaus 1", 2)
    assert plant == parse_plant(TEXT)


@pytest.mark.parametrize(
    "name",
    [
        "Склад".encode("cp1251"),
        "冷库".encode("gbk"),
        "ザイグ".encode("cp932"),
        "Kühl".encode() + b" \xb0",
    ],
)
def test_another_code_page_is_not_guessed(tmp_path, name):
    path = tmp_path / "plant.toml"
    path.write_bytes(b'[plant]\nname = "' + name + b'"\n')
    with pytest.raises(InputError, match=r"line 2: .*UTF-8"):
        load_plant(path)


def test_what_is_no_text_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml: no such file.*coldshift init"):
        load_plant(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="is a folder"):
        load_plant(tmp_path)
    (tmp_path / "book.xlsx").write_bytes(b"PK\x03\x04\x81\x8d")
    with pytest.raises(InputError, match="Save it as plain text"):
        load_plant(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("min_run = 15 min", "in quotes"),
        ("name = C1", "in quotes"),
        ("name = “C1”", "straight quotes"),
        ('run = { device = "a", register = 00001 }', "leading zeros"),
        ("scale = 0,1", "with a point"),
        ("```", "Markdown"),
        (r'file = "C:\Users\rate.json"', "single quotes"),
        (r"{\rtf1\ansi", "plain text"),
        ("[plant]", "each table once"),
        ("curve = [[1, 2], [3, 4]", "brackets"),
    ],
)
def test_a_syntax_error_shows_its_line(line, remedy):
    with pytest.raises(InputError, match=rf"^plant\.toml: line 2: .*{remedy}") as refusal:
        parse_plant(f"[plant]\n{line}\n")
    assert line in str(refusal.value)


def test_what_is_far_too_large_or_too_deep_is_refused(tmp_path):
    (tmp_path / "load.csv").write_bytes(b"1,2\n" * 2_000_000)
    with pytest.raises(InputError, match="larger than 5 MB"):
        load_plant(tmp_path / "load.csv")
    with pytest.raises(InputError, match="nested too deeply"):
        parse_plant("curve = " + "[" * 5000)


quick = settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
LINE_ENDS = ["\n", "\r\n", "\r", "\r\r\n", " \t\r\n", "\u00a0\n", "\n\ufeff", " # 5 °F\r\n"]


@quick
@given(
    ends=st.lists(st.sampled_from(LINE_ENDS), min_size=1, max_size=5),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    last=st.sampled_from(["", "\x1a", "\r\n\r\n"]),
)
def test_no_way_of_saving_changes_the_plant(tmp_path, ends, encoding, last):
    text = "".join(line + ends[at % len(ends)] for at, line in enumerate(TEXT.splitlines()))
    (tmp_path / "plant.toml").write_bytes((text + last).encode(encoding))
    assert load_plant(tmp_path / "plant.toml") == parse_plant(TEXT)


SCRAPS = st.sampled_from([bytes([mark]) for mark in b"\"'[]{}=.,#\\\n\r\0-09"]) | st.binary(
    max_size=3
)


@settings(quick, max_examples=200)
@given(
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    edits=st.lists(st.tuples(st.integers(0, 999), st.integers(0, 20), SCRAPS), max_size=3),
)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, encoding, edits):
    content, path = TEXT.encode(encoding), tmp_path / "plant.toml"
    for per_mille, length, scrap in edits:
        at = len(content) * per_mille // 1000
        content = content[:at] + scrap + content[at + length :]
    path.write_bytes(content)
    try:
        lines = [f"{path}: {machine.name}" for machine in load_plant(path).compressors]
    except InputError as refusal:
        lines = str(refusal).split("\n")
    assert lines
    assert all(line.startswith(f"{path}: ") and line.isprintable() for line in lines)
