"""Two small servers on loopback: one strikes a worker at a chosen step, and one stands before PostgreSQL."""

import socket
import threading
from collections import Counter
from contextlib import contextmanager, suppress
from socketserver import BaseRequestHandler, StreamRequestHandler, TCPServer, ThreadingTCPServer


class Serving:
    @contextmanager
    def serving(self):
        thread = threading.Thread(target=self.serve_forever, args=[0.05])
        thread.start()
        try:
            yield self.server_address[1]
        finally:
            self.shutdown()
            thread.join()
            self.server_close()


class Tripwire(Serving, TCPServer):
    """A worker asks before and after each query, and waits for the answer, so a fault meets it at that very step."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Step)
        self.steps, self.errors = Counter(), []
        # By task and step, each a function of the worker's process id.
        self.strikes = {}


class _Step(StreamRequestHandler):
    def handle(self):
        if line := self.rfile.readline():
            task, pid = line.decode().split()
            self.server.steps[task] += 1
            if strike := self.server.strikes.get(place := (task, self.server.steps[task])):
                try:
                    strike(int(pid))
                except Exception as error:
                    self.server.errors.append(error)
                del self.server.strikes[place]


class Proxy(Serving, ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, host, port):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.host, self.port, self.ends = host or "/var/run/postgresql", int(port or 5432), set()
        self.is_down = self.loses_commit = False

    def cut(self):
        for end in list(self.ends):
            _hang_up(end)

    def dial(self):
        if not self.host.startswith("/"):
            return socket.create_connection((self.host, self.port))
        far = socket.socket(socket.AF_UNIX)
        far.connect(f"{self.host}/.s.PGSQL.{self.port}")
        return far


class _Relay(BaseRequestHandler):
    def handle(self):
        if self.server.is_down:
            return
        with self.server.dial() as far:
            self.server.ends.add(far)
            back = threading.Thread(target=self._carry, args=[far, self.request], daemon=True)
            back.start()
            self._carry(self.request, far)
            back.join()
            self.server.ends.discard(far)

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                # The server's word that it has committed.
                if self.server.loses_commit and b"C\0\0\0\x0bCOMMIT\0" in data:
                    self.server.loses_commit = False
                    break
                target.sendall(data)
        _hang_up(source)
        _hang_up(target)


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
