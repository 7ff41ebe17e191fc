"""Clients keep a ledger while nodes die, freeze, come and go, and PostgreSQL restarts.

EIGENBOX_ROUNDS sets how often each of those events happens, and EIGENBOX_SEED sets their order.
"""

import itertools
import os
import random
import signal
import threading
import time
from collections import Counter

from support import ClusterCase, call, local_cluster, send, until

ROUNDS = int(os.environ.get("EIGENBOX_ROUNDS", 1))
SEED = int(os.environ.get("EIGENBOX_SEED", 1))
WORLDS, CLIENTS, LEASE = 6, 8, 2


class Ledger:
    """What the clients have been told about one world. Each write adds a unique point with an
    automatic id, so a write that is applied twice shows as two points."""

    def __init__(self, name):
        self.prefix = f"/v1/worlds/{name}"
        self.lock = threading.Lock()
        self.newest = {"version": 0, "tick": 0}
        self.points = {}  # whether each is stored: True, False or None for unknown
        self.bodies = {}
        self.versions = []
        self.faults = []

    def ask(self, via, counter, rises, *request):
        """Sends a request. The counter in its reply must be at least `rises` above every value
        that any client had seen before the request was sent."""
        floor = self.newest[counter]
        reply = send(via, request[0], self.prefix + request[1], *request[2:])
        if reply.status == 200 and counter in reply.body:
            with self.lock:
                self.newest[counter] = max(self.newest[counter], reply.body[counter])
            if reply.body[counter] < floor + rises:
                self.faults.append(f"{request[:2]}: {counter} {reply.body[counter]} after {floor}")
        elif reply.status not in (0, 200, 502, 503, 504):
            self.faults.append(f"{request[:2]}: {reply[:2]}")
        return reply

    @staticmethod
    def outcome(reply):
        """Whether the write is stored: True, False, or None if the reply leaves that open."""
        detail = reply.body.get("detail", "")
        if reply.status == 503 and "may or may not" not in detail and "no node" not in detail:
            return False
        return True if reply.status == 200 else None

    def act(self, via, kind, number):
        if kind == "write":
            reply = self.ask(via, "version", 1, "POST", "/sets/log/points", [[number]])
            self.points[number] = self.outcome(reply)
            if reply.status == 200:
                self.versions.append(reply.body["version"])
        elif kind == "body":
            body = {"id": number, "half_extents": [1, 1, 1], "position": [3 * number, 0, 0]}
            reply = self.ask(via, "tick", 0, "POST", "/bodies", {"bodies": [body]})
            self.bodies[number] = self.outcome(reply)
        elif kind == "tick":
            reply = self.ask(via, "tick", 1, "POST", "/tick", {})
        else:
            reply = self.ask(via, "version", 0, "GET", "/sets/log")
        return reply.status

    def audit(self, test, via):
        points = call(via, "GET", f"{self.prefix}/sets/log/points?limit=1000000")["points"]
        bodies = call(via, "GET", f"{self.prefix}/bodies?limit=1000000")["bodies"]
        test.assertEqual(self.faults, [])
        test.assertEqual(len(set(self.versions)), len(self.versions))
        for noted, found in [(self.points, Counter(x for x, in points)),
                             (self.bodies, Counter(body["id"] for body in bodies))]:
            for number in noted.keys() | found.keys():
                test.assertIn(found[number], {True: [1], False: [0], None: [0, 1]}[noted[number]])
        mean = call(via, "GET", f"{self.prefix}/sets/log/components")["mean"][0]
        test.assertAlmostEqual(mean, sum(x for x, in points) / len(points), 6)


class Chaos(ClusterCase):
    def kill(self, node):
        node.stop(signal.SIGKILL)
        self.await_progress()
        node.start()

    def freeze(self, node):
        node.signal(signal.SIGSTOP)
        time.sleep(LEASE)
        until(lambda: int(self.sql("SELECT count(*) FROM nodes")) < 3)
        self.await_progress()
        node.signal(signal.SIGCONT)

    def drain_and_add(self, node):
        self.assertEqual(node.stop(), 0)
        self.await_progress()
        node.start()

    def restart_postgres(self, _):
        self.postgres.stop()
        self.postgres.start()

    def crash_postgres(self, _):
        self.postgres.stop(signal.SIGQUIT)
        time.sleep(LEASE)
        self.postgres.start()

    def await_progress(self):
        before = [len(ledger.versions) for ledger in self.ledgers]
        until(lambda: all(len(ledger.versions) > count + 2
                          for ledger, count in zip(self.ledgers, before)))

    def work(self, ways, rng):
        while not self.is_over:
            kind = rng.choice(["write"] * 4 + ["read"] * 3 + ["tick"] * 2 + ["body"])
            if rng.choice(self.ledgers).act(rng.choice(ways), kind, next(self.numbers)) != 200:
                time.sleep(0.02)

    def endure(self, config):
        nodes = [self.node(f"--lease={LEASE}") for _ in range(3)]
        proxy = self.proxy(nodes, config)
        self.ledgers = [Ledger(f"w{i}") for i in range(WORLDS)]
        self.numbers, self.is_over = itertools.count(), False
        for ledger in self.ledgers:
            call(proxy, "POST", f"{ledger.prefix}/sets", {"name": "log", "dim": 1})
        # A few clients go straight to a node, since the proxy avoids one that has just woken.
        ways = [[node] for node in nodes] + [[proxy]] * CLIENTS
        clients = [threading.Thread(target=self.work, args=[own, random.Random(SEED + i)])
                   for i, own in enumerate(ways)]
        events = [self.kill, self.freeze, self.drain_and_add, self.restart_postgres,
                  self.crash_postgres] * ROUNDS
        rng = random.Random(SEED)
        for client in clients:
            client.start()
        try:
            for event in rng.sample(events, len(events)):
                event(rng.choice(nodes))
                self.await_progress()
        finally:
            self.is_over = True
            for node in nodes:
                if node.process:
                    node.signal(signal.SIGCONT)
            for client in clients:
                client.join()
        for ledger in self.ledgers:
            ledger.audit(self, nodes[0])
        outcomes = Counter(outcome for ledger in self.ledgers
                           for outcome in [*ledger.points.values(), *ledger.bodies.values()])
        print(f"{len(events)} events, {next(self.numbers)} requests; of the writes "
              f"{outcomes[True]} acknowledged, {outcomes[False]} refused, {outcomes[None]} unknown")

    def test_with_routing_by_hash(self):
        self.endure(local_cluster.HAPROXY_CONFIG)

    def test_with_round_robin(self):
        text = local_cluster.HAPROXY_CONFIG.read_text()
        self.assertIn("balance hash var(txn.world)", text)
        config = self.folder / "round-robin.cfg"
        config.write_text(text.replace("balance hash var(txn.world)", "balance roundrobin"))
        self.endure(config)
