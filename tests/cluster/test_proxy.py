"""What docker/haproxy.cfg adds to the nodes, and what it must not take away."""

import contextlib
import http.client
import queue
import re
import select
import signal
import socket
import tempfile
import threading
import time
import unittest
from pathlib import Path

from support import ClusterCase, begin, call, finish, local_cluster, metric, send, until

POINTS = "/v1/sets/a/points"
# Longer than the proxy takes to give a node up, after three checks that fail.
SEVERAL_CHECKS = 3.5
EMPTY_REPLY = b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"


class Proxied(ClusterCase):
    def cluster(self, *flags, config=local_cluster.HAPROXY_CONFIG):
        """Returns the proxy, and the node that has the default world."""
        nodes = [self.node(*flags) for _ in range(3)]
        proxy = self.proxy(nodes, config)
        call(proxy, "POST", POINTS, [[1]])
        return proxy, next(node for node in nodes if metric(node, "worlds") == 1)

    def test_a_node_that_stops_finishes_its_requests(self):
        proxy, owner = self.cluster()
        # The reply to Expect shows that the node has the request.
        upload = begin(proxy, "POST", POINTS, None,
                       {"Content-Length": "5", "Expect": "100-continue"})
        self.assertIn(b"100 Continue", upload.sock.recv(100))
        with self.locked("sets"):
            write = begin(proxy, "POST", POINTS, [[2]])
            until(self.is_anyone_blocked)
            owner.signal(signal.SIGTERM)
            time.sleep(SEVERAL_CHECKS)
        upload.send(b"[[3]]")
        self.assertEqual([finish(write).status, finish(upload).status], [200, 200])
        self.assertEqual(call(proxy, "GET", POINTS)["points"], [[1], [2], [3]])

    def test_the_clients_of_a_frozen_node_are_set_free(self):
        proxy, owner = self.cluster("--lease=1")
        events = begin(proxy, "GET", "/v1/events")
        self.addCleanup(events.close)
        stream = events.getresponse()
        owner.signal(signal.SIGSTOP)
        write, read = begin(proxy, "POST", POINTS, [[2]]), begin(proxy, "GET", POINTS)
        # HAProxy 2.6 answers 502, and 3.0 closes the connection. Only a timeout would be wrong.
        with contextlib.suppress(ConnectionResetError):
            self.assertEqual(finish(write).status, 502)
        with contextlib.suppress(ConnectionResetError):
            self.assertIn(finish(read).status, (200, 502))
        with self.assertRaises((http.client.IncompleteRead, ConnectionResetError)):
            stream.read()
        self.assertEqual(call(proxy, "POST", POINTS, [[3]])["count"], 2)

    def test_a_proxy_that_is_full_of_clients_still_checks_its_nodes(self):
        proxy, _ = self.cluster()
        link = begin(proxy, "GET", "/healthz")
        link.getresponse().read()
        for _ in range(local_cluster.PROXY_CONNECTIONS + 10):
            idler = self.stack.enter_context(socket.socket())
            idler.setblocking(False)
            idler.connect_ex(("127.0.0.1", proxy.port))
        time.sleep(SEVERAL_CHECKS + 2)
        link.request("GET", POINTS)
        self.assertEqual(finish(link).status, 200)

    def test_ticks_go_on_while_the_lease_lasts(self):
        proxy, owner = self.cluster("--lease=15")
        tick = call(proxy, "POST", "/v1/tick", {})["tick"]
        self.postgres.stop()
        until(lambda: "out of reach" in owner.log.read_text())
        time.sleep(SEVERAL_CHECKS)
        self.assertEqual(call(proxy, "POST", "/v1/tick", {})["tick"], tick + 1)
        self.assertEqual(call(proxy, "GET", POINTS)["points"], [[1]])
        self.assertIn("out of reach", send(proxy, "POST", POINTS, [[2]]).body["detail"])

    def test_it_waits_as_long_as_a_node_does(self):
        # The timeouts run 30 times as fast, so this stands for 45 idle seconds and then a wait of
        # about 100 seconds for a lease.
        config = self.folder / "hurried.cfg"
        config.write_text(re.sub(
            r"(timeout (?:client|server|http-\S+)) (\d\d+)s",
            lambda found: f"{found[1]} {int(found[2]) * 1000 // 30}ms",
            local_cluster.HAPROXY_CONFIG.read_text()))
        proxy, owner = self.cluster("--lease=4", config=config)
        used, fresh = begin(proxy, "GET", POINTS), begin(proxy, "GET", POINTS)
        used.getresponse().read()
        fresh.close()
        fresh.connect()
        self.assertEqual(select.select([used.sock, fresh.sock], [], [], 1.5)[0], [])
        owner.stop(signal.SIGKILL)
        used.request("POST", POINTS, "[[2]]")
        fresh.request("GET", POINTS)
        self.assertEqual([finish(used).status, finish(fresh).status], [200, 200])


class MockNodes(unittest.TestCase):
    """A socket stands in for the nodes, to see exactly what the proxy sends them."""

    def setUp(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        self.addCleanup(listener.shutdown, socket.SHUT_RDWR)
        self.arrivals = queue.Queue()
        threading.Thread(target=self.accept, args=[listener], daemon=True).start()
        self.proxy = local_cluster.Proxy(folder, "haproxy")
        self.addCleanup(self.proxy.stop)
        self.proxy.start([local_cluster.Service(folder, "node", listener.getsockname()[1])] * 3)

    def accept(self, listener):
        with contextlib.suppress(OSError):
            while True:
                link, _ = listener.accept()
                if b"/v1/" in link.recv(1000, socket.MSG_PEEK):
                    self.arrivals.put(link)
                    continue
                with link, contextlib.suppress(OSError):
                    link.recv(1000)
                    link.sendall(EMPTY_REPLY)

    def arrival(self, ending):
        """The node's end of the next request, which has been read up to that ending."""
        link = self.enterContext(self.arrivals.get(timeout=10))
        link.settimeout(10)
        text = b""
        while not text.endswith(ending):
            more = link.recv(1 << 20)
            self.assertTrue(more, "the request was cut")
            text += more
        return link

    def test_when_a_node_dies_only_a_get_is_repeated(self):
        read = begin(self.proxy, "GET", POINTS)
        self.arrival(b"\r\n\r\n").close()
        self.arrival(b"\r\n\r\n").sendall(EMPTY_REPLY)
        self.assertEqual(finish(read).status, 200)
        write = begin(self.proxy, "POST", POINTS, b"[]")
        self.arrival(b"[]").close()
        reply = finish(write)
        self.assertEqual((reply.status, reply.body["code"]), (502, "unavailable"))
        self.assertIn("may or may not", reply.body["detail"])

    def test_a_read_whose_client_has_left_is_given_up_and_not_repeated(self):
        for method, path in [("GET", "/v1/sets/a/box"), ("POST", "/v1/worlds/w/query"),
                             ("POST", "/v1/sets/a/project?k=1"), ("POST", "/v1/mesh/components")]:
            body = b"[]" if method == "POST" else None
            client = begin(self.proxy, method, path, body)
            link = self.arrival(body or b"\r\n\r\n")
            client.close()
            with contextlib.suppress(ConnectionResetError):
                self.assertEqual(link.recv(1), b"")
        with self.assertRaises(queue.Empty):
            self.arrivals.get(timeout=0.5)

    def test_a_write_arrives_whole_after_its_client_has_left(self):
        body = b" " * 100000 + b"[]"
        begin(self.proxy, "POST", POINTS, body).close()
        time.sleep(0.3)
        self.assertEqual(select.select([self.arrival(b"[]")], [], [], 0.3)[0], [])

    def test_a_client_that_ends_its_half_gets_the_reply_to_a_write_or_in_http_1_0(self):
        for line in [f"POST {POINTS} HTTP/1.1", "POST /v1/merge HTTP/1.1",
                     "DELETE /v1/sets/box HTTP/1.1", "POST /v1/query HTTP/1.0"]:
            client = self.enterContext(socket.create_connection(("127.0.0.1", self.proxy.port), 10))
            client.sendall(f"{line}\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n[]".encode())
            client.shutdown(socket.SHUT_WR)
            link = self.arrival(b"[]")
            self.assertEqual(select.select([link], [], [], 0.3)[0], [])
            link.sendall(EMPTY_REPLY)
            self.assertIn(b" 200 OK", client.recv(100))
