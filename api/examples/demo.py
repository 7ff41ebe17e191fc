"""Starts a server, fills it with shapes, and keeps a small world moving, all through the API.

Usage: demo.py EIGENBOX [FLAG...]
"""

import http.client
import json
import math
import random
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

Point = list[float]
TICKS_A_SECOND = 30
rng = random.Random(1)


class Client:
    def __init__(self, address: str) -> None:
        self.connection = http.client.HTTPConnection(address.removeprefix("http://"))

    def post(self, path: str, body: Any) -> None:
        self.connection.request("POST", path, json.dumps(body))
        reply = self.connection.getresponse()
        text = reply.read().decode()
        if reply.status >= 300:
            sys.exit(f"POST {path}: {text}")


def turned(point: Point, yaw: float, pitch: float) -> Point:
    x, y, z = point
    x, z = x * math.cos(pitch) - z * math.sin(pitch), x * math.sin(pitch) + z * math.cos(pitch)
    return [x * math.cos(yaw) - y * math.sin(yaw), x * math.sin(yaw) + y * math.cos(yaw), z]


def on_ellipsoid(center: Point, radii: Point, count: int) -> Iterator[Point]:
    for _ in range(count):
        direction = [rng.gauss(0, 1) for _ in range(3)]
        length = math.hypot(*direction)
        yield [c + r * x / length for c, r, x in zip(center, radii, direction)]


def airplane(detail: int) -> Iterator[Point]:
    yield from on_ellipsoid([0, 0, 0], [5, 0.6, 0.6], 8 * detail)
    for x, y, z in on_ellipsoid([0, 0, 0], [0.8, 4.2, 0.1], 6 * detail):
        yield [x + 0.8 - 0.45 * abs(y), y, z + 0.06 * abs(y)]
    for x, y, z in on_ellipsoid([0, 0, 0], [0.4, 1.6, 0.05], detail):
        yield [x - 4.1 - 0.5 * abs(y), y, z + 0.1]
    for x, y, z in on_ellipsoid([0, 0, 0], [0.6, 0.06, 1.7], detail):
        yield [x - 3.9 - 0.6 * abs(z), y, abs(z)]
    for side in (-1.7, 1.7):
        yield from on_ellipsoid([0.7, side, -0.25], [0.7, 0.25, 0.25], detail // 2)


def knot(count: int) -> Iterator[Point]:
    for x, y, z in on_ellipsoid([0, 0, 0], [0.3] * 3, count):
        t = rng.uniform(0, math.tau)
        radius = 2 + math.cos(3 * t)
        core = turned([radius, 0, math.sin(3 * t)], 2 * t, 0)
        yield [x + 1.3 * core[0], y + core[1], z + core[2]]


def lopsided_crate() -> Iterator[Point]:
    """Two corners are scanned closely, which pulls the fit over the points askew."""
    for _ in range(8000):
        point = [rng.uniform(-1, 1) for _ in range(3)]
        point[rng.randrange(3)] = rng.choice((-1, 1))
        yield [3 * point[0], 2 * point[1], point[2]]
    for side in (-1, 1):
        yield from on_ellipsoid([2.5 * side, 1.5 * side, 0.5 * side], [0.45] * 3, 4000)


def leaf(count: int) -> Iterator[Point]:
    for _ in range(count):
        x = rng.betavariate(2, 2.6)
        y = 0.3 * math.sin(math.pi * x**0.7) * rng.uniform(-1, 1) + 0.25 * x * x
        yield turned([x, y, 0], 0.5, 0)[:2]


def clusters(dim: int) -> Iterator[Point]:
    for _ in range(5):
        center = [rng.gauss(0, 4) for _ in range(dim)]
        for _ in range(800):
            yield [rng.gauss(x, 1) for x in center]


def add_shapes(api: Client) -> None:
    shapes = {
        "airplane": [turned(p, -1.3, 0.25) for p in airplane(2500)],
        "crate": [[x, y + 9, z] for x, y, z in (turned(p, 0.3, 0.2) for p in lopsided_crate())],
        "knot": [[x + 10, y + 3, z] for x, y, z in (turned(p, 0.4, 0.5) for p in knot(40000))],
        "leaf (2D)": list(leaf(6000)),
        "clusters (12D)": list(clusters(12)),
    }
    for name, points in shapes.items():
        cell_size = {2: 0.025, 3: 0.3}.get(len(points[0]))  # coarse enough to see
        api.post("/v1/sets", {"name": name, "dim": len(points[0]), "cell_size": cell_size})
        api.post(f"/v1/sets/{name.replace(' ', '%20')}/points", points)


def add_bodies(api: Client, planes: int) -> None:
    api.post("/v1/worlds/airshow/sets/airplane/points", list(airplane(100)))
    bodies: list[dict[str, Any]] = [
        {"id": i, "set": "airplane", "scale": 0.45} for i in range(planes)
    ]
    for i in range(14):
        height, radius = rng.uniform(3, 9), rng.uniform(6, 30)
        x, y, _ = turned([radius, 0, 0], i * 2.4, 0)
        tower = {"half_extents": [1.6, 1.6, height], "position": [x, y, height], "static": True}
        bodies.append({"id": planes + i, **tower})
    api.post("/v1/worlds/airshow/bodies", {"bodies": bodies})


def pose(plane: int, seconds: float) -> dict[str, Any]:
    """Each circles at its own height, and every other one clockwise."""
    own = random.Random(plane)
    radius, height, way = own.uniform(10, 34), own.uniform(4, 20), (-1) ** plane
    angle = own.uniform(0, math.tau) + way * seconds * own.uniform(5, 9) / radius
    heading = angle + way * math.pi / 2
    return {
        "id": plane,
        "position": turned([radius, 0, height + 2 * math.sin(2 * angle)], angle, 0),
        "rotation": [0, 0, math.sin(heading / 2), math.cos(heading / 2)],
    }


def perform(address: str) -> None:
    planes = 70
    api = Client(address)
    add_shapes(api)
    add_bodies(api, planes)
    print(f"Open {address}/ for the shapes, and {address}/#world=airshow for a world in motion.")
    print("Ctrl-C ends it; nothing is kept.", flush=True)
    while True:
        poses = [pose(plane, time.monotonic()) for plane in range(planes)]
        api.post("/v1/worlds/airshow/tick?ignore_missing=true", {"poses": poses})
        time.sleep(1 / TICKS_A_SECOND)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    command = [sys.argv[1], "--db=:memory:", "--listen=127.0.0.1:0", *sys.argv[2:]]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            line = server.stdout.readline() if server.stdout else ""
            if not line.startswith("listening on http://"):
                sys.exit(line or "The server did not start.")
            perform(line.split()[-1])
        except KeyboardInterrupt:
            pass
        except OSError as error:
            sys.exit(f"The server has gone: {error}")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
