"""A web hook on loopback, for Apprise's json:// addresses."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRET = "s3cretT0ken"


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        inbox, message = (
            self.server,
            json.loads(self.rfile.read(int(self.headers["Content-Length"]))),
        )
        status = inbox.status
        (inbox.taken if status == 200 else inbox.refused).append(message)
        if status is None:
            inbox.closing.wait()
            return
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def open_inbox(status=200):
    """With a `status` of None it never answers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Hook) as inbox:
        inbox.status, inbox.taken, inbox.refused, inbox.closing = status, [], [], threading.Event()
        inbox.url = f"json://127.0.0.1:{inbox.server_port}/{SECRET}"
        threading.Thread(target=inbox.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield inbox
        finally:
            inbox.closing.set()
            inbox.shutdown()
