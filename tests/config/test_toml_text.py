import pytest

from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import load_plant, parse_plant

TEXT = example_text("starter").replace('"2 degC"', '"2 °C"').replace("Engine room", "Kühlhaus")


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
    "name", ["Склад".encode("cp1251"), "冷库".encode("gbk"), "Kühl".encode() + b" \xb0"]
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
        ("[plant]", "each table once"),
        ("curve = [[1, 2], [3, 4]", "brackets"),
    ],
)
def test_a_syntax_error_shows_its_line(line, remedy):
    with pytest.raises(InputError, match=rf"^plant\.toml: line 2: .*{remedy}") as refusal:
        parse_plant(f"[plant]\n{line}\n")
    assert line in str(refusal.value)
