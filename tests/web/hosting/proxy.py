"""A proxy on loopback that can stop forwarding, and closes nothing when it does."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


class Proxy(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.address, self.target_port = f"http://127.0.0.1:{self.server_address[1]}/", urlsplit(target).port
        self.flowing, self._websockets, self._dead = threading.Event(), set(), set()
        self.flowing.set()

    def kill_websockets(self):
        """Those that are open now never carry another byte. New ones work."""
        self._dead |= self._websockets

    def finish_request(self, request, client_address):
        with socket.create_connection(("127.0.0.1", self.target_port)) as server:
            threading.Thread(target=self._forward, args=(request, server), daemon=True).start()
            self._forward(server, request)

    def _forward(self, source, sink):
        with suppress(OSError):
            while (content := source.recv(65536)) and self.flowing.wait():
                if content.startswith(b"GET /websocket/"):
                    self._websockets |= {source, sink}
                if source not in self._dead:
                    sink.sendall(content)
            if source in self._dead:
                threading.Event().wait()
            self.flowing.wait()
            sink.shutdown(socket.SHUT_WR)


@contextmanager
def proxy_to(target):
    with Proxy(target) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy
        proxy.shutdown()
