"""One node on PostgreSQL beside one on SQLite, and the time that a world takes to change nodes.

Usage: cluster.py EIGENBOX, with docker/ on PYTHONPATH
"""

import contextlib
import http.client
import json
import random
import re
import signal
import statistics
import struct
import subprocess
import sys
import time
from pathlib import Path

from local_cluster import Node, Postgres, Proxy, Service, program, scratch_postgres

ROUNDS, BODIES = 7, 1000
MATCHES, MATCH_BODIES = 1000, 100
rng = random.Random(1)

WRITER = """local requests, turn = {}, 0
function init()
  for i = 0, 49999 do
    local point = ('[[%f,%f,%f]]'):format(math.random(), math.random(), math.random())
    requests[i] = wrk.format('POST', nil, nil, point)
  end
end
function request() turn = turn + 1 return requests[turn % 50000] end"""

TICKER = """local requests, turn, binary = {}, 0, 'application/octet-stream'
function init(paths)
  for i = 0, 1 do
    local poses = io.open(paths[i + 1], 'rb'):read('*a')
    requests[i] = wrk.format('POST', nil, {['Content-Type'] = binary, Accept = binary}, poses)
  end
end
function request() turn = turn + 1 return requests[turn % 2] end"""

MATCH_TICKER = TICKER + f"""
function request()
  turn = turn + 1
  local poses = requests[math.floor(turn / {MATCHES}) % 2]
  return 'POST /v1/worlds/m' .. turn % {MATCHES} .. '/tick' .. poses:sub(#'POST /' + 1)
end"""


def post(via: Service, path: str, body: bytes) -> bool:
    link = http.client.HTTPConnection("127.0.0.1", via.port, timeout=60)
    with contextlib.closing(link), contextlib.suppress(OSError, http.client.HTTPException):
        link.request("POST", path, body)
        return link.getresponse().status < 300
    return False


def fill(via: Service, points: int) -> list[list[float]]:
    """Returns the bodies' positions."""
    positions = [[rng.uniform(0, 33) for _ in range(3)] for _ in range(BODIES)]
    bodies = [{"id": i, "half_extents": [0.5] * 3, "position": at}
              for i, at in enumerate(positions)]
    cloud = struct.pack(f"<{3 * points}d", *(rng.gauss(0, 1) for _ in range(3 * points)))
    assert post(via, "/v1/bodies", json.dumps({"bodies": bodies}).encode())
    assert post(via, "/v1/sets/cloud/points?format=f64", cloud)
    return positions


def rate(node: Node, connections: int, path: str, *script: str) -> float:
    url = f"http://127.0.0.1:{node.port}{path}"
    output = subprocess.check_output(["wrk", "-t1", f"-c{connections}", "-d2s", url, *script],
                                     text=True)
    assert "Non-2xx" not in output and "Socket errors" not in output, output
    return float(re.findall(r"Requests/sec: +(\S+)", output)[0])


def report_target(what: str, figure: float, target: str, is_met: bool) -> None:
    print(f"  {'met' if is_met else 'MISSED':6} {what}: {figure:.2f} (target: {target})")


def compare(folder: Path, nodes: dict[str, Node]) -> None:
    for node in nodes.values():
        rng.seed(1)
        positions = fill(node, 183408)
    for i in (0, 1):
        poses = [struct.pack("<Q7d", body, x + i / 10, y, z, 0, 0, 0, 1)
                 for body, (x, y, z) in enumerate(positions)]
        (folder / f"poses{i}").write_bytes(b"".join(poses))
    (folder / "writer.lua").write_text(WRITER)
    (folder / "ticker.lua").write_text(TICKER)
    ticker = ["-s", f"{folder}/ticker.lua", "--", f"{folder}/poses0", f"{folder}/poses1"]
    workloads: list[tuple[str, int, str, list[str]]] = [
        ("GET box", 32, "/v1/sets/cloud/box", []),
        (f"binary ticks of {BODIES} moving bodies", 1, "/v1/tick", ticker),
        ("synced one-point writes", 32, "/v1/sets/a/points", ["-s", f"{folder}/writer.lua"]),
        ("synced one-point writes", 1, "/v1/sets/b/points", ["-s", f"{folder}/writer.lua"]),
    ]
    for title, connections, path, script in workloads:
        print(f"  {title}, connections: {connections}")
        rounds = [[rate(node, connections, path, *script) for node in nodes.values()]
                  for _ in range(ROUNDS)]
        for name, rates in zip(nodes, zip(*rounds)):
            print(f"    {name:36} {statistics.median(rates):9.0f} /s")
        share = statistics.median(ours / theirs for ours, theirs in rounds)
        if "writes" in title:
            print(f"         of SQLite's rate: {share:.2f}")
        else:
            report_target("of SQLite's rate", share, "at least 0.9", share >= 0.9)


def weigh_matches(folder: Path, postgres: Postgres, node: Node) -> None:
    """Poses are saved twice a second however often they change, so any rate of ticks will do."""
    def written() -> int:
        query = "SELECT pg_current_wal_lsn() - '0/0'"
        return int(subprocess.check_output([program("psql"), "-XAtd", postgres.url(), "-c", query]))

    bodies = [{"id": i, "half_extents": [0.5] * 3} for i in range(MATCH_BODIES)]
    for world in range(MATCHES):
        assert post(node, f"/v1/worlds/m{world}/bodies", json.dumps({"bodies": bodies}).encode())
    for i in (0, 1):
        with (folder / f"poses{i}").open("r+b") as poses:
            poses.truncate(64 * MATCH_BODIES)
    (folder / "matches.lua").write_text(MATCH_TICKER)
    script = ["-s", f"{folder}/matches.lua", "--", f"{folder}/poses0", f"{folder}/poses1"]
    for _ in range(3):  # until every log has been folded once
        rate(node, 8, "/", *script)
    before, start = written(), time.perf_counter()
    ticks = statistics.mean(rate(node, 8, "/", *script) for _ in range(5))
    logged = (written() - before) / (time.perf_counter() - start)
    start = time.perf_counter()
    node.stop()
    print(f"  {MATCHES} worlds of {MATCH_BODIES} moving bodies on one node: {ticks:.0f} ticks/s, "
          f"{logged / 1e6:.1f} MB/s of PostgreSQL's log, "
          f"{time.perf_counter() - start:.1f} s to stop")


def time_handover(nodes: list[Node]) -> None:
    times = []
    for turn in range(60):
        start = time.perf_counter()
        assert post(nodes[turn % len(nodes)], "/v1/tick", b"{}")
        times.append(time.perf_counter() - start)
    print(f"  a tick on a node that must first fetch the world: "
          f"{1000 * statistics.median(times):.1f} ms, at most {1000 * max(times):.1f} ms")


def time_failover(nodes: list[Node], proxy: Proxy) -> None:
    """From the signal to the first write that succeeds, trying again after each that does not."""
    def owns(node: Node) -> bool:
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", node.port)) as link:
            link.request("GET", "/metrics")
            return b"\neigenbox_worlds 1\n" in link.getresponse().read()

    for number in (signal.SIGTERM, signal.SIGKILL, signal.SIGSTOP):
        times = []
        for _ in range(3):
            time.sleep(3 + rng.random())  # until the proxy has taken the last one back
            assert post(proxy, "/v1/sets/a/points", b"[[1]]")
            owner = next(filter(owns, nodes))
            start = time.perf_counter()
            owner.signal(number)
            time.sleep(0.005)
            while not post(proxy, "/v1/sets/a/points", b"[[1]]"):
                pass
            times.append(time.perf_counter() - start)
            owner.stop()
            owner.start()
        report_target(f"seconds to fail over after {number.name}, the worst of 3", max(times),
                      "at most 10", max(times) <= 10)


def main() -> None:
    print("One node on PostgreSQL beside one on SQLite; then three, with the default lease")
    with scratch_postgres() as (folder, postgres), contextlib.ExitStack() as running:
        def start(name: str, database: str) -> Node:
            node = Node(folder, name, [sys.argv[1]], database)
            running.callback(node.stop)
            node.start()
            return node

        first = start("first", postgres.url())
        compare(folder, {"PostgreSQL": first, "SQLite": start("single", f"{folder}/single.db")})
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", first.port)) as link:
            link.request("DELETE", "/v1/worlds/default")
            assert link.getresponse().status == 204
        nodes = [first, start("second", postgres.url()), start("third", postgres.url())]
        fill(first, 1000)
        time_handover(nodes)
        proxy = Proxy(folder, "haproxy")
        running.callback(proxy.stop)
        proxy.start(nodes)
        time_failover(nodes, proxy)
        weigh_matches(folder, postgres, first)


if __name__ == "__main__":
    main()
