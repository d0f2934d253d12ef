"""A loopback server that answers at the agencies' addresses, in their manner."""

import gzip
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

BULK_PATH = "/climate_data/bulk_data_e.html"
GML_PATH = "/aftp/data"


@dataclass(frozen=True)
class Response:
    body: bytes
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)


NOT_FOUND = Response(b"<html><title>404 Not Found</title></html>", 404, {"Content-Type": "text/html"})
# ECCC answers a bad query with a web page, and status 200.
BAD_QUERY = Response(
    b"<!DOCTYPE html><html>An error was found in the query.</html>", 200, {"Content-Type": "text/html"}
)

Responder = Callable[[str, dict[str, str]], Response]


def bulk_download(content: bytes) -> Response:
    """As ECCC sends a file: compressed, and with nothing that tells whether it has changed."""
    return Response(
        gzip.compress(content, 1), 200, {"Content-Type": "application/force-download", "Content-Encoding": "gzip"}
    )


def mirrors_at(address: str) -> dict[str, str]:
    return {"SOLARMET_ECCC_URL": address + BULK_PATH, "SOLARMET_GML_URL": address + GML_PATH}


@contextmanager
def serve(respond: Responder) -> Iterator[str]:
    """Yield the address of a server that passes each request's path and query to ``respond``."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self) -> None:
            url = urlsplit(self.path)
            response = respond(url.path, dict(parse_qsl(url.query)))
            headers = {"Content-Length": str(len(response.body)), **response.headers}
            self.send_response(response.status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(response.body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
