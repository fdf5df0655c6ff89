"""The two ends of the loopback connection."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qs, urlsplit

import httpx

from .faults import AT_THE_SERVER, Crash
from .routes import resolve
from .wire import STORAGE, Request

FAULT = "x-standin-fault"


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def serve(self):
        address = urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        request = Request(self.command, address.path, parse_qs(address.query), headers, body)
        reply = self.server.ksef.answer(request, headers.get(FAULT))
        if reply is None:
            self.close_connection = True
            return
        self.send_response(reply.status)
        for name, value in (reply.headers | {"Content-Length": str(len(reply.body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    do_GET = do_POST = do_PUT = do_DELETE = serve

    def log_message(self, *arguments):
        pass


def listen(ksef):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.ksef = ksef
    Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
    return server


class Transport(httpx.BaseTransport):
    """Reaches the stand-in and nothing else. Faults are drawn here, since some happen on the client's side."""

    def __init__(self, ksef):
        self.ksef = ksef
        # Only plain HTTP passes, and loading the trusted authorities for each test is slow.
        self._plain = httpx.HTTPTransport(verify=False)

    def destination(self, url):
        home = httpx.URL(self.ksef.url)
        if (url.scheme, url.host, url.port) in (("https", STORAGE, None), ("http", home.host, home.port)):
            return home.copy_with(raw_path=url.raw_path)
        return None

    def handle_request(self, request):
        url = self.destination(request.url)
        if url is None:
            self.ksef.violations.append(f"a request to {request.url.host}")
            raise httpx.ConnectError(f"{request.url.host} is not the stand-in", request=request)
        route, _ = resolve(request.method, url.path)
        fault = route and self.ksef.faults.draw(route.step)
        if fault == "refuse":
            raise httpx.ConnectError("Connection refused", request=request)
        if fault == "crash_before":
            raise Crash(route.step)
        headers = dict(request.headers) | ({FAULT: fault} if fault in AT_THE_SERVER else {})
        passed = httpx.Request(request.method, url, headers=headers, content=request.read())
        passed.extensions = request.extensions
        response = self._plain.handle_request(passed)
        if fault == "crash_after":
            response.close()
            raise Crash(route.step)
        return response

    def close(self):
        self._plain.close()
