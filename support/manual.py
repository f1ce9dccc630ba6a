"""The parts of the manual that are drawn from the code. `python3 dev.py docs` writes them."""

import re
from pathlib import Path

from coldshift.control.authority import table
from coldshift.control.model.reasons import Alarm
from coldshift.control.observe.machines import states
from coldshift.service.messages.runbook import RUNBOOK

DOCS = Path(__file__).parent.parent / "docs"
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _diagram(arrows):
    labels = {}
    for before, after, label in arrows:
        labels.setdefault((before.name, after.name), []).append(label)
    lines = [f"    {a} --> {b}: {'<br>'.join(each)}" for (a, b), each in labels.items()]
    return "\n".join(["```mermaid", "stateDiagram-v2", *lines, "```"])


def authority():
    return _diagram((a, b, event.value) for (a, event), b in table.TRANSITIONS.items())


def writes():
    rows = [
        f"| {state.value} | {'; '.join(', then '.join(w.value for w in c) for c in chains)} |"
        for state, chains in table.WRITES.items()
        if chains
    ]
    return "\n".join(["| state | what it writes in each cycle |", "| --- | --- |", *rows])


def machine():
    return _diagram(
        (before, after, f"{event.value} ({timer.value})" if timer.value else event.value)
        for (before, event), (after, timer) in states.TRANSITIONS.items()
    )


def alarms():
    rows = [
        f"| `{kind}`{'' if Alarm(kind, '').needs_person else ' *'} | {' | '.join(entry)} |"
        for kind, entry in RUNBOOK.items()
    ]
    return "\n".join(["| alarm | it means | the agent | you |", "| --- | --- | --- | --- |", *rows])


PARTS = {part.__name__: part for part in (alarms, authority, writes, machine)}


def current(text):
    return BLOCK.sub(lambda block: f"{block[1]}{PARTS[block[2]]()}\n{block[3]}", text)


if __name__ == "__main__":
    for page in DOCS.rglob("*.md"):
        page.write_text(current(page.read_text(encoding="utf-8")), encoding="utf-8")
