"""Quality codes and status words, which say whether a value can be trusted."""

import re

import numpy as np

from coldshift.arrays import Mask
from coldshift.readers.cell_shapes import coded
from coldshift.readers.files.columns import FileColumn
from coldshift.readers.wording import WARNING, folded, listed, quoted, words_of
from coldshift_config.errors import InputError

_QUALITY = re.compile(
    r"(opc|data)?(quality|qualitat|qualite|qualita|calidad|qual|qc|dq)(code|flag)?"
)
_VALIDITY = re.compile(r"(is|data)?(valid|validity|gultig|gultigkeit|validite|isgood)")
_INTEGRITY = re.compile(r"(data)?integrity|(opc|ua|opcua)?statuscode")
_STATUS = re.compile(r"status|statuscode|sts|flags?|reliability|statut|etat|estado|estimated")
_DOUBT = re.compile(r"(is)?(questionable|bad|invalid|suspect|stale)")
_FILLER = re.compile(
    r"opc|ua|da|is|good|reading|read|data|code|detail|trend|value|tag|point|item|signal|sample|sensor|text|string|\d+"
)
_BAD = re.compile(
    r"bad\w*|uncertain\w*|questionable|doubtful|unreliable|invalid|stale|fault|faulty|disabled"
    r"|fail\w*|error|null|offline|timeout|disconnected|nodata|notconnected|notgood|notok"
    r"|novalue|notvalid|outofservice|missing|suspect|commfail|commlost|nocomm|schlecht|ungultig|unsicher|gestort|fehler|mauvaise?|invalide|malo?|mala"
)
_FINE = re.compile(
    r"good\w*|ok|actual|measured|validated|verified|raw|none|reliable|normal|valid|alarm|overridden|gut|gultig|bon|bonne"
    r"|running|stopped|on|off|auto|manual|defrost"
)
_TRUTHS = dict.fromkeys(("1", "true", "yes", "y"), True)
_TRUTHS |= dict.fromkeys(("0", "false", "no", "n"), False)
_UA_UNCERTAIN = 0x4000_0000  # and all that is bad lies above


def is_quality_name(header: str) -> bool:
    name = folded(header)
    whole = _VALIDITY.fullmatch(name) or _INTEGRITY.fullmatch(name)
    return bool(whole) or any(map(_QUALITY.fullmatch, words_of(header)))


def is_status_name(header: str) -> bool:
    return any(map(_STATUS.fullmatch, words_of(header))) or bool(_DOUBT.fullmatch(folded(header)))


def is_status_word(cell: str) -> bool:
    return _is_bad(cell) or not folded(cell) or any(map(_FINE.fullmatch, words_of(cell)))


def judges_of(
    value: FileColumn, values: list[FileColumn], judges: list[FileColumn]
) -> list[FileColumn]:
    """Those columns of quality or status that speak of this column of values."""
    general = [judge for judge in judges if not _subject(judge)]
    if general and any(general[0].place < each.place < general[-1].place for each in values):
        before = general[0].place < values[0].place and general[-1].place < values[-1].place
        side = -1 if before else 1  # each value has its own, to its left or its right
        beyond = [side * each.place for each in values if side * each.place > side * value.place]
        end = min(beyond, default=np.inf)
        general = [each for each in general if side * value.place < side * each.place < end]
    return general + [judge for judge in judges if _is_about(_subject(judge), value)]


def distrusted(
    judges: list[FileColumn], good: str | None, notes: list[str]
) -> list[tuple[FileColumn, Mask]]:
    """The rows that each column marks as bad. `good` lists the good codes, if the user gave it."""
    verdicts, unsettled, settled = [], [], False
    allowed = {"", *map(_mark, (good or "").split(","))}
    for judge in judges:
        cells, rows = coded(judge.cells)
        is_quality = is_quality_name(judge.header)
        bad = _verdicts(judge, cells)
        unknown = [cell for cell, each in zip(cells, bad, strict=True) if each is None]
        is_meant = is_quality or (unknown and not good)
        if good is not None and (is_meant or (allowed - {""}) & set(map(_mark, unknown))):
            bad = [_mark(cell) not in allowed for cell in cells]
        elif unknown:
            counts = np.bincount(rows)
            usual = next(cells[at] for at in np.argsort(-counts, kind="stable") if not bad[at])
            question = (
                f"column {quoted(judge.name)} has the codes {listed(unknown, 8)}, whose meaning "
                "differs from one system to another. Which are good? Name them, as in "
                f"--good-quality {usual if usual.isalnum() else quoted(usual)}"
            )
            varies = bad.count(False) + len(unknown) > 1
            if is_quality and (varies or _code(unknown[0]) is not None):
                unsettled.append(question)
            elif is_quality or (varies and not (_subject(judge) and set(unknown) <= {"0", "1"})):
                notes.append(f"{WARNING}{question}. Until then, all count as good")
        else:
            settled |= any(_code(cell) is not None for cell in cells)
        verdicts.append((judge, np.array(list(map(bool, bad)), dtype=np.bool_)[rows]))
    if unsettled and not settled:
        raise InputError(f"{unsettled[0]}.")
    return verdicts


def _verdicts(judge: FileColumn, cells: list[str]) -> list[bool | None]:
    """Whether each mark is bad, or None if it is not known."""
    name = folded(judge.header)
    codes = {code for code in map(_code, cells) if code is not None}
    trusted = _good_codes(codes)
    if not is_quality_name(judge.header) and not any(
        code == 192 or abs(code) >= _UA_UNCERTAIN for code in codes
    ):
        trusted = set()  # they may be a machine's states
    if name.endswith("statuscode") and codes == {0}:  # OPC UA's good
        trusted = codes

    def verdict(cell: str) -> bool | None:
        if cell in ("", judge.header):
            return False
        truth = _TRUTHS.get(_mark(cell))
        if truth is not None and (_DOUBT.fullmatch(name) or _VALIDITY.fullmatch(name)):
            return truth == bool(_DOUBT.fullmatch(name))
        if (code := _code(cell)) is not None:
            if _VALIDITY.fullmatch(name) and code == 2:  # WinCC's runtime was off
                return True
            return code not in trusted if trusted else None
        if _is_bad(cell):
            return True
        words = words_of(cell)  # if one of them is bad, it is denied, as in "No Fault"
        is_fine = any(_FINE.fullmatch(x) or _BAD.fullmatch(x) for x in words) and "not" not in words
        is_fine |= not cell.strip("{ }-")
        return False if is_fine else None

    return list(map(verdict, cells))


def _mark(cell: str) -> str:
    code = _code(cell.strip())
    return folded(cell) or cell.strip() if code is None else str(code)


def _good_codes(codes: set[int]) -> set[int]:
    """Empty unless the codes show which system wrote them."""
    # OPC DA keeps its verdict in the low byte. The byte above is the vendor's.
    if classic := {code for code in codes if 0 <= code < 0x10000 and 192 <= code & 0xFF < 220}:
        return classic
    if any(abs(code) >= _UA_UNCERTAIN for code in codes):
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


def _subject(judge: FileColumn) -> list[str]:
    patterns = (_QUALITY, _VALIDITY, _INTEGRITY, _DOUBT, _STATUS, _FILLER)
    words = words_of(judge.header)
    if all(any(each.fullmatch(word) for each in patterns) for word in words):
        return []
    return [
        word for word in words if word.isdigit() or not any(p.fullmatch(word) for p in patterns)
    ]


def _is_about(subject: list[str], value: FileColumn) -> bool:
    return bool(subject) and set(subject) <= set(words_of(value.name))
