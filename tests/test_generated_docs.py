from support import manual

PAGES = {page: page.read_text(encoding="utf-8") for page in manual.DOCS.rglob("*.md")}


def test_what_is_drawn_from_the_code_is_current():
    stale = [page.name for page, text in PAGES.items() if manual.current(text) != text]
    assert not stale, "run: python3 dev.py docs"


def test_every_part_stands_in_the_manual_once():
    used = [block[2] for text in PAGES.values() for block in manual.BLOCK.finditer(text)]
    assert sorted(used) == sorted(manual.PARTS)
