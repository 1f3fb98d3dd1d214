"""Oxigraph on disk, for the benchmarks: `load FILE...` or `serve PORT SECONDS`.

A reply's Elapsed-Millis header is the time in this process until the JSON was written, so that
Python's slow HTTP does not count against Oxigraph.
"""

import gzip
import os
import signal
import sys
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

from pyoxigraph import QueryResultsFormat, RdfFormat, Store


def load(files):
    store = Store("store")
    for name in files:
        with (gzip.open if name.endswith(".gz") else open)(name, "rb") as quads:
            store.bulk_load(quads, RdfFormat.N_QUADS, lenient=True)
    store.optimize()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(urlsplit(self.path).query)

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def answer(self, form):
        query = parse_qs(form)["query"][0]
        signal.alarm(self.server.seconds)
        start = time.perf_counter()
        try:
            result = self.server.store.query(query, use_default_graph_as_union=True)
            status, body = 200, result.serialize(format=QueryResultsFormat.JSON)
        except (SyntaxError, OSError, RuntimeError) as error:
            status, body = 400, str(error).encode()
        millis = 1000 * (time.perf_counter() - start)
        signal.alarm(0)
        self.send_response(status)
        self.send_header("Elapsed-Millis", str(millis))
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def serve(port, seconds):
    """A query cannot be cancelled, so its alarm ends the worker, and another takes over."""
    server = HTTPServer(("127.0.0.1", port), Handler)
    server.seconds = seconds
    signal.signal(signal.SIGTERM, lambda *arguments: sys.exit())
    while True:
        worker = os.fork()
        if worker == 0:
            server.store = Store.read_only("store")
            server.serve_forever()
        try:
            _, status = os.waitpid(worker, 0)
        except SystemExit:
            os.kill(worker, signal.SIGKILL)
            raise
        if not os.WIFSIGNALED(status):
            sys.exit("The worker failed")


if sys.argv[1] == "load":
    load(sys.argv[2:])
else:
    serve(int(sys.argv[2]), int(sys.argv[3]))
