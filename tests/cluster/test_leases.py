"""Which node holds a world's lease, and what clients see when it moves, one event at a time."""

import random
import signal
import socket
import struct
import subprocess

from relay import Relay
from support import ClusterCase, begin, call, etag, finish, local_cluster, metric, psql, send, until

POINTS = "/v1/sets/a/points"


class Leases(ClusterCase):
    def test_a_game_that_changes_nodes_at_every_request_plays_as_on_one(self):
        nodes = [self.node() for _ in range(3)]
        single = self.node(database=":memory:")
        rng = random.Random(1)

        def position():
            return [rng.uniform(0, 12), rng.uniform(0, 12), 0]

        def bodies():
            return [{"id": i, "position": position(), **rng.choice([
                {"set": "a"}, {"half_extents": [1, 1, 1], "view": {"range": 3, "leave_range": 5}}
            ])} for i in rng.sample(range(20), 8)]

        def requests():
            yield "POST", POINTS, [[0, 0, 0], [2, 1, 0], [0, 1, 1], [1, 0, 3]]
            for step in range(150):
                poses = [{"id": i, "position": position()} for i in rng.sample(range(20), 4)]
                tick = "POST", "/v1/tick?ignore_missing=true", {"poses": poses, "swept": step > 75}
                gone = {"ids": rng.sample(range(20), 20 if step % 4 == 0 else 2)}
                yield rng.choice([
                    tick, tick, tick, tick,
                    ("POST", "/v1/bodies", {"bodies": bodies()}),
                    ("POST", "/v1/bodies", {"bodies": bodies()}),
                    ("POST", "/v1/bodies/delete?ignore_missing=true", gone),
                    ("POST", POINTS, {"ids": [0], "points": [[rng.random(), 0, 0]]}),
                    ("GET", "/v1/" + rng.choice(["pairs", "frame", "sets/a/box", "worlds"]))])

        ended = 0
        for turn, request in enumerate(requests()):
            expected = call(single, *request)
            self.assertEqual(call(nodes[turn % 3], *request), expected, (turn, request))
            ended += len(expected.get("ended", [])) + len(expected.get("left", []))
        self.assertGreater(ended, 50)

    def test_a_request_waits_out_a_dead_owner(self):
        first, second = self.node("--lease=2"), self.node("--lease=2")
        call(first, "POST", POINTS, [[1]])
        tick = call(first, "POST", "/v1/tick", {})["tick"]
        first.stop(signal.SIGKILL)
        self.assertEqual(call(second, "POST", POINTS, [[2]])["count"], 2)
        self.assertGreater(call(second, "POST", "/v1/tick", {})["tick"], tick)

    def test_a_node_that_wakes_answers_nothing_from_memory(self):
        first, second = self.node("--lease=1"), self.node("--lease=1")
        call(first, "POST", POINTS, [[1]])
        call(first, "GET", "/v1/sets/a/box")
        events = begin(first, "GET", "/v1/events")
        stream = events.getresponse()
        first.signal(signal.SIGSTOP)
        self.assertEqual(call(second, "POST", POINTS, [[2]])["count"], 2)
        late = [begin(first, "GET", "/v1/sets/a/box"), begin(first, "POST", POINTS, [[3]])]
        first.signal(signal.SIGCONT)
        self.assertGreaterEqual(finish(late[0]).body["count"], 2)
        self.assertEqual(finish(late[1]).body["count"], 3)
        self.assertNotIn(b"tick", stream.read())  # The read also shows that the stream ends.
        events.close()

    def behind_relay(self, *flags):
        relay = Relay(self.postgres.port)
        self.stack.callback(relay.close)
        return relay, self.node(*flags, database=self.postgres.url(port=relay.port))

    def test_a_node_that_freezes_inside_a_transaction_holds_nobody_up(self):
        relay, first = self.behind_relay("--lease=1")
        second = self.node("--lease=1")
        path = "/v1/sets/marked/points"
        call(first, "POST", path, [[1]])
        relay.arm(b"marked", "silence")
        stuck = begin(first, "POST", path, [[2]])
        relay.has_struck.wait()
        first.signal(signal.SIGSTOP)
        call(second, "POST", path, [[3]])
        first.signal(signal.SIGCONT)
        self.assertEqual(finish(stuck).status, 503)
        self.assertEqual(call(first, "GET", path)["points"], [[1], [3]])

    def test_a_commit_whose_outcome_is_unknown_is_settled_by_reloading(self):
        relay, node = self.behind_relay()
        path = "/v1/sets/marked/points?format=f64&dim=1"
        count = call(node, "POST", path, struct.pack("<d", 0))["count"]
        for size in (1, 600000):  # the larger one takes several transactions
            for way in ("reply", "commit"):
                relay.arm(b"marked", way)
                reply = send(node, "POST", path, struct.pack(f"<{size}d", *range(size)))
                self.assertEqual((reply.status, reply.headers["Retry-After"]), (503, "1"))
                self.assertIn("may or may not", reply.body["detail"])
                if way == "reply":
                    count += size
                self.assertEqual(call(node, "GET", "/v1/sets/marked")["count"], count)
                count += 1
                self.assertEqual(call(node, "POST", path, struct.pack("<d", 0))["count"], count)
        self.assertEqual(call(self.node(), "GET", "/v1/sets/marked")["count"], count)

    def test_a_write_needs_its_epoch(self):
        node = self.node()
        call(node, "POST", POINTS, [[1]])
        self.sql("UPDATE leases SET epoch = nextval('epochs')")
        self.assertEqual(send(node, "POST", POINTS, [[2]]).status, 503)
        self.assertEqual(call(node, "POST", POINTS, [[3]])["count"], 2)

    def test_statements_that_arrive_after_the_node_has_given_up_do_no_harm(self):
        first, second = self.node(), self.node()
        call(first, "POST", POINTS, [[1]])
        self.sql("SELECT release(world, node, epoch - 1) FROM leases")
        self.assertEqual(self.sql("SELECT count(*) FROM leases"), "1")
        self.sql("SELECT claim(world, node) FROM leases")
        self.assertEqual(call(second, "POST", POINTS, [[2]])["count"], 2)
        self.assertEqual(call(first, "GET", "/v1/sets/a")["count"], 2)

    def test_a_transaction_that_a_live_node_has_left_open_is_ended(self):
        relay, first = self.behind_relay()
        path = "/v1/sets/marked/points"
        call(first, "POST", path, [[1]])
        relay.arm(b"marked", "silence")
        self.assertEqual(send(first, "POST", path, [[2]]).status, 503)
        self.assertEqual(call(self.node(), "POST", path, [[3]])["count"], 2)

    def test_a_stop_turns_away_what_waits_for_a_dead_node(self):
        first, second = self.node("--lease=60"), self.node("--lease=60")
        call(first, "POST", POINTS, [[1]])
        first.stop(signal.SIGKILL)
        waiting = begin(second, "GET", POINTS)
        until(lambda: self.sql("SELECT heir FROM leases"))
        second.signal(signal.SIGTERM)
        self.assertEqual(finish(waiting).status, 503)

    def test_while_postgres_is_away(self):
        node = self.node("--lease=1")
        for way in (signal.SIGINT, signal.SIGQUIT):
            count = call(node, "POST", POINTS, [[1]])["count"]
            tick = call(node, "POST", "/v1/tick", {})["tick"]
            self.postgres.stop(way)
            until(lambda: send(node, "GET", POINTS).status != 200)
            for request in [("GET", POINTS), ("POST", POINTS, [[2]]), ("POST", "/v1/tick", {}),
                            ("GET", "/v1/worlds"), ("GET", "/v1/worlds/new/sets"),
                            ("GET", "/readyz")]:
                reply = send(node, *request)
                self.assertEqual((reply.status, reply.headers["Retry-After"]), (503, "1"), request)
            call(node, "GET", "/healthz")
            self.postgres.start()
            until(lambda: send(node, "GET", "/readyz").status == 200)
            self.assertEqual(call(node, "GET", "/v1/sets/a")["count"], count)
            self.assertEqual(call(node, "POST", "/v1/tick", {})["tick"], tick + 1)
        self.assertEqual(metric(node, "world_loads_total"), 1)

    def test_a_short_outage_stays_short_with_a_long_lease(self):
        node = self.node("--lease=20")
        self.postgres.stop()
        until(lambda: "out of reach" in node.log.read_text())
        call(node, "GET", "/readyz")
        # A bare socket stands in for PostgreSQL, so its start-up time does not delay the tries.
        with socket.create_server(("127.0.0.1", self.postgres.port)) as listener:
            listener.settimeout(3)  # A renewal is due every 4 seconds.
            for _ in range(3):
                listener.accept()[0].close()
        self.postgres.start()
        until(lambda: send(node, "POST", POINTS, [[1]]).status == 200)

    def test_ticks_go_on_while_postgres_is_silent(self):
        relay, node = self.behind_relay("--lease=30")
        call(node, "POST", "/v1/bodies", {"bodies": [{"id": 1, "half_extents": [1, 1, 1]}]})
        move = "POST", "/v1/tick", {"poses": [{"id": 1, "position": [1, 0, 0]}]}
        tick = call(node, *move)["tick"]
        relay.is_mute = True  # The poses are saved half a second after a tick.
        call(node, *move)
        until(lambda: "could not be written" in node.log.read_text())
        self.assertEqual(call(node, *move)["tick"], tick + 2)
        relay.is_mute = False

    def standby(self):
        """Returns a standby with PostgreSQL's present data. The caller starts it."""
        standby = local_cluster.Postgres(self.folder, "standby")
        standby.password = self.postgres.password
        subprocess.run([local_cluster.program("pg_basebackup"), "-d", self.postgres.url(), "-D",
                        standby.data, "--checkpoint=fast", "--no-sync", "--write-recovery-conf"],
                       check=True, **standby.owner)
        self.stack.callback(standby.stop)
        return standby

    def test_a_promoted_standby_that_is_behind_is_not_built_on(self):
        node = self.node("--lease=1")
        call(node, "POST", POINTS, [[1]])
        standby = self.standby()
        kept = etag(node, POINTS)
        call(node, "POST", POINTS, [[2]])
        lost = etag(node, POINTS)
        self.postgres.stop()
        standby.port = self.postgres.port
        standby.start()
        self.sql("SELECT pg_promote()")  # at the same address
        until(lambda: send(node, "POST", POINTS, [[3]], {"If-Match": kept}).status == 200)
        self.assertEqual(call(node, "GET", "/v1/sets/a")["version"], 2)
        self.assertEqual(send(node, "POST", POINTS, [[4]], {"If-Match": lost}).status, 412)
        self.assertEqual(call(self.node(), "GET", POINTS)["points"], [[1], [3]])

    def test_a_url_with_two_hosts_finds_the_one_that_takes_writes(self):
        standby = self.standby()
        standby.start()
        ports = f"{standby.port},127.0.0.1:{self.postgres.port}"
        node = self.node("--lease=1", database=self.postgres.url(port=ports))
        call(node, "POST", POINTS, [[1]])
        self.postgres.stop()  # A clean stop first sends the standby all writes.
        until(lambda: send(node, "GET", "/readyz").status == 503)
        psql(standby.url(), "-c", "SELECT pg_promote()")
        until(lambda: send(node, "POST", POINTS, [[2]]).status == 200)
        self.assertEqual(call(node, "GET", POINTS)["points"], [[1], [2]])

    def test_etags_survive_a_handover_and_a_restart(self):
        first, second = self.node("--lease=1"), self.node("--lease=1")
        tags = set()
        for way in (signal.SIGTERM, signal.SIGKILL):
            call(first, "POST", POINTS, [[1]])
            tag = etag(first, POINTS)
            tags.add(tag.split("-")[0])
            self.assertEqual(etag(second, POINTS), tag)
            second.stop(way)
            second.start()
            self.assertEqual(etag(second, POINTS), tag)
        self.assertEqual(len(tags), 2)

    def test_idle_worlds_are_let_go_unless_someone_listens(self):
        node = self.node("--lease=1", "--unload-after=1")
        events = begin(node, "GET", "/v1/worlds/heard/events")
        self.addCleanup(events.close)
        self.assertEqual(events.getresponse().status, 200)
        for world in ("heard", "idle"):
            call(node, "POST", f"/v1/worlds/{world}/sets/a/points", [[1]])
        call(node, "GET", "/v1/worlds/none/sets")
        until(lambda: self.sql("SELECT world FROM leases") == "heard")
        self.assertEqual(metric(node, "worlds"), 1)
        self.assertEqual(call(node, "GET", "/v1/worlds/idle/sets/a")["count"], 1)

    def test_the_proxy_keeps_each_world_on_one_node(self):
        nodes = [self.node() for _ in range(3)]
        proxy = self.proxy(nodes)
        worlds = ["default", *(f"match-{i}" for i in range(29))]
        for world in worlds:
            for spelling in (world, f"%{ord(world[0]):x}{world[1:]}"):
                call(proxy, "POST", f"/v1/worlds/{spelling}/sets/a/points", [[1]])
        bodies = [{"id": i, "half_extents": [1, 1, 1]} for i in (1, 2)]
        call(proxy, "POST", "/v1/bodies", {"bodies": bodies})
        events = begin(proxy, "GET", "/v1/events")
        self.addCleanup(events.close)
        stream = events.getresponse()
        call(proxy, "POST", "/v1/worlds/default/tick", {})
        while stream.readline() != b"event: tick\n":
            self.assertFalse(stream.isclosed())
        loads = [metric(node, "world_loads_total") for node in nodes]
        self.assertTrue(sum(loads) == len(worlds) and min(loads) > 0, loads)
        listed = call(nodes[0], "GET", "/v1/worlds")["worlds"]
        self.assertEqual([world["name"] for world in listed], sorted(worlds))
        self.assertEqual(listed[0],
                         {"name": "default", "sets": 1, "points": 2, "bodies": 2, "meshes": 0})
