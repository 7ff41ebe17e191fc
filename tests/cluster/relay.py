"""A TCP relay between a node and PostgreSQL, which breaks the connection when chosen bytes pass."""

import contextlib
import select
import socket
import threading
import time

# A transaction ends with the messages Bind, Describe, Execute and Sync of its COMMIT.
COMMIT_BYTES = 30


class Relay:
    def __init__(self, port):
        self.target = ("127.0.0.1", port)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.marker = None
        self.has_struck = threading.Event()
        self.is_closed = threading.Event()
        self.is_mute = False  # While this is set, no bytes pass and no connection ends.
        threading.Thread(target=self.accept, daemon=True).start()

    def arm(self, marker, way):
        """Breaks the next transaction that contains the marker's bytes, in one of three ways:

        "reply": PostgreSQL gets the COMMIT, and its reply is lost.
        "commit": the COMMIT is lost; the node loses its connection while PostgreSQL keeps waiting.
        "silence": the COMMIT is lost, and both ends keep waiting.
        """
        self.way = way
        self.marker = marker
        self.has_struck.clear()

    def close(self):
        self.is_closed.set()
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                node, _ = self.listener.accept()
                threading.Thread(target=self.carry, args=[node], daemon=True).start()

    def strike(self, node, server, data):
        self.marker = None
        while not data.endswith(b"S\0\0\0\4"):
            data += node.recv(1 << 20)
        server.sendall(data if self.way == "reply" else data[:-COMMIT_BYTES])
        if self.way == "reply":
            answer = b""
            while b"COMMIT" not in answer:
                answer += server.recv(1 << 20)
        time.sleep(0.1)
        self.has_struck.set()
        if self.way != "silence":
            node.shutdown(socket.SHUT_RDWR)
        while server.recv(1 << 20):
            pass

    def carry(self, node):
        with node, contextlib.suppress(OSError), socket.create_connection(self.target) as server:
            while not self.is_closed.is_set():
                for end in select.select([node, server], [], [], 0.2)[0]:
                    while self.is_mute and not self.is_closed.is_set():
                        time.sleep(0.02)
                    data = end.recv(1 << 20)
                    if not data:
                        return
                    if end is node and self.marker and self.marker in data:
                        return self.strike(node, server, data)
                    (server if end is node else node).sendall(data)
