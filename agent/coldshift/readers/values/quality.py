"""Quality codes and status words, which say whether a value can be trusted."""

import re

import numpy as np

from coldshift.arrays import Mask
from coldshift.readers.cell_shapes import coded
from coldshift.readers.files.table import Column
from coldshift.readers.wording import folded, listed, quoted, words_of
from coldshift_config.errors import InputError

_QUALITY = re.compile(r"(opc|data)?(quality|qualitat|qualite|qualita|calidad|qual|qc)(code)?")
_STATUS = re.compile(r"status|statuscode|sts|flags?|reliability|statut|etat|estado|questionable")
_FILLER = re.compile(
    r"opc|ua|da|data|code|detail|trend|value|tag|point|item|signal|sample|sensor|text|string|\d+"
)
_BAD = re.compile(
    r"bad\w*|uncertain\w*|questionable|doubtful|unreliable|invalid|stale|fault|faulty|disabled"
    r"|fail\w*|error|null|offline|timeout|disconnected|nodata|notconnected|notgood|notok"
    r"|outofservice|schlecht|ungultig|unsicher|gestort|fehler|mauvaise?|invalide|malo?|mala"
)
_FINE = re.compile(
    r"good\w*|ok|reliable|normal|valid|alarm|overridden|gut|gultig|bon|bonne"
    r"|running|stopped|on|off|auto|manual|defrost"
)
_UA_UNCERTAIN = 0x4000_0000  # and all that is bad lies above


def is_quality_name(header: str) -> bool:
    return any(map(_QUALITY.fullmatch, words_of(header)))


def is_status_name(header: str) -> bool:
    return any(map(_STATUS.fullmatch, words_of(header)))


def is_status_word(cell: str) -> bool:
    return _is_bad(cell) or not folded(cell) or any(map(_FINE.fullmatch, words_of(cell)))


def judges_of(value: Column, values: list[Column], judges: list[Column]) -> list[Column]:
    """Those columns of quality or status that speak of this column of values."""
    general = [judge for judge in judges if not _subject(judge)]
    if general and any(general[0].place < each.place < general[-1].place for each in values):
        before = general[0].place < values[0].place and general[-1].place < values[-1].place
        side = -1 if before else 1  # each value has its own, to its left or its right
        beyond = [side * each.place for each in values if side * each.place > side * value.place]
        end = min(beyond, default=np.inf)
        general = [each for each in general if side * value.place < side * each.place < end]
    return general + [judge for judge in judges if _is_about(_subject(judge), value)]


def distrusted(judges: list[Column], good: str | None) -> list[tuple[Column, Mask]]:
    """The rows that each column marks as bad. `good` lists the good codes, if the user gave it."""
    verdicts, unsettled, settled = [], [], False
    for judge in judges:
        cells, rows = coded(judge.cells)
        codes = [_code(cell) if is_quality_name(judge.header) else None for cell in cells]
        bad = [_is_bad(cell) for cell in cells]
        if folded(judge.header) == "questionable":
            bad = [cell.lower() == "true" for cell in cells]
        known = {code for code in codes if code is not None}
        if good is not None and (known or not is_status_name(judge.header)):
            allowed = {"", *map(folded, good.split(","))}
            bad = [folded(cell) not in allowed for cell in cells]
        elif known and (trusted := _good_codes(known)):
            bad = [
                word or (code is not None and code not in trusted)
                for word, code in zip(bad, codes, strict=True)
            ]
            settled = True
        elif known:
            unsettled.append((judge, sorted(known)))
        verdicts.append((judge, np.array(bad, dtype=np.bool_)[rows]))
    if unsettled and not settled:
        judge, found = unsettled[0]
        raise InputError(
            f"column {quoted(judge.name)} has the codes {listed(found, 8)}, and none is OPC's good "
            "192. Some historians write 0 for good, and others for bad. Name the good codes, as "
            f"in --good-quality {found[0]}."
        )
    return verdicts


def _good_codes(codes: set[int]) -> set[int]:
    """Empty unless the codes show which system wrote them."""
    # OPC DA keeps its verdict in the low byte. The byte above is the vendor's.
    if classic := {code for code in codes if 0 <= code < 0x10000 and 192 <= code & 0xFF < 220}:
        return classic
    if any(not 0 <= code < _UA_UNCERTAIN for code in codes):
        return {code for code in codes if 0 <= code < _UA_UNCERTAIN}
    return codes & {100, 128}  # per cent good, and WinCC's good


def _code(cell: str) -> int | None:
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", cell):
        return int(cell, 16)
    whole = re.fullmatch(r"(-?[0-9]{1,10})([.,]0*)?", cell)
    return int(whole[1]) if whole else None


def _is_bad(cell: str) -> bool:
    words = words_of(cell[:100])
    if _BAD.fullmatch("".join(words)) or re.search(r"^down$|^\{.*\bdown\b", cell, re.IGNORECASE):
        return True
    return any(map(_BAD.fullmatch, words)) and words[0] not in ("no", "good")


def _subject(judge: Column) -> list[str]:
    patterns = (_QUALITY, _STATUS, _FILLER)
    words = words_of(judge.header)
    if all(any(each.fullmatch(word) for each in patterns) for word in words):
        return []
    return [
        word for word in words if word.isdigit() or not any(p.fullmatch(word) for p in patterns)
    ]


def _is_about(subject: list[str], value: Column) -> bool:
    return bool(subject) and set(subject) <= set(words_of(value.name))
