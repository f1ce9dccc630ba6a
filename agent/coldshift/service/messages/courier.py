"""A program that reads the addresses, and gives one message to each through Apprise.

It takes its order as JSON on stdin, and answers on stdout. The answer never quotes an address or
the name of their file, where a secret may stand by mistake.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

from apprise import Apprise, AppriseAsset, NotifyFormat

from coldshift_config.parsing.toml_text import marked_encoding

MOST_BYTES = 100_000


def carry_out(order: dict[str, Any]) -> tuple[list[int], list[str]]:
    """The lines that took the message, and the problems. With no message it only checks them."""
    source = "urls_file" if order["file"] else "urls_env"
    try:
        lines = enumerate(map(str.strip, _text(order).splitlines()), start=1)
    except OSError as error:
        return [], [f"{source} cannot be read: {error.strerror}. Let the agent's user read it."]
    addresses = {number: line for number, line in lines if line and not line.startswith("#")}
    if not addresses:
        return [], [f"{source} gives no address. Put one on each line."]
    asset = AppriseAsset(app_id="coldshift", app_desc="coldshift", interpret_emojis=False)
    problems: dict[int, str] = {}

    def send(number: int, service: Apprise) -> None:
        if service.notify(**order["message"], body_format=NotifyFormat.TEXT):
            del problems[number]

    threads = []
    for number in addresses.keys() - order["skip"]:
        service = Apprise(asset=asset)
        if not service.add(addresses[number]):
            problems[number] = "is no address that Apprise can use. See its manual."
        elif order["message"]:
            problems[number] = "did not take the message. Check the address and the network."
            threads.append(threading.Thread(target=send, args=(number, service)))
            threads[-1].start()
    until_s = time.monotonic() + order["patience_s"]
    for thread in threads:
        thread.join(max(until_s - time.monotonic(), 0))
    failed = problems.copy()
    worded = [f"line {number} of {source} {failed[number]}" for number in sorted(failed)]
    return sorted(addresses.keys() - failed.keys()), worded


def _text(order: dict[str, Any]) -> str:
    if not order["file"]:
        return os.environ.get(order["variable"], "")
    with Path(order["file"]).open("rb") as file:
        data = file.read(MOST_BYTES)
    return data.decode(marked_encoding(data) or "utf-8", "replace").lstrip("\ufeff")


if __name__ == "__main__":
    answer, sys.stdout = sys.stdout, sys.stderr  # some of Apprise's services print
    print(json.dumps(carry_out(json.load(sys.stdin))), file=answer, flush=True)
    os._exit(0)  # a service that hangs is not waited for
