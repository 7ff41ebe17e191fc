#!/usr/bin/env python3
"""A game loop over HTTP: a ship flies past a rock, and a bullet through a wall.

Usage: game_loop.py [HOST:PORT]. It drops and then uses the world "example".
"""
import http.client
import json
import struct
import sys
from typing import Any

SHIP, ROCK, BULLET, WALL = range(4)
NAMES = ["ship", "rock", "bullet", "wall"]
BINARY = {"Content-Type": "application/octet-stream", "Accept": "application/octet-stream"}
POSE = struct.Struct("<Q3d4d")  # id, position, rotation
HEADER = struct.Struct("<6Q")  # the tick, and the lengths of the five lists
PAIR = struct.Struct("<2Q")

Pairs = list[tuple[int, int]]


class World:
    """One connection that stays open: a new one for each frame would cost more than the tick."""

    def __init__(self, address: str, name: str) -> None:
        self.connection = http.client.HTTPConnection(address)
        self.path = f"/v1/worlds/{name}"

    def send(self, method: str, route: str, body: bytes = b"", binary: bool = False) -> bytes:
        self.connection.request(method, self.path + route, body, BINARY if binary else {})
        reply = self.connection.getresponse()
        data = reply.read()
        if reply.status >= 300:
            sys.exit(json.loads(data)["detail"])
        return data

    def post(self, route: str, body: object) -> Any:
        return json.loads(self.send("POST", route, json.dumps(body).encode()))

    def tick(self, poses: bytes) -> tuple[int, list[Pairs]]:
        """The tick's number, and its pairs, began, ended, entered and left."""
        reply = self.send("POST", "/tick?swept=true&pairs=false", poses, binary=True)
        tick, *lengths = HEADER.unpack_from(reply)
        pairs = ((a, b) for a, b in PAIR.iter_unpack(reply[HEADER.size:]))
        return tick, [[next(pairs) for _ in range(length)] for length in lengths]


def build_level(world: World) -> None:
    world.send("DELETE", "")
    world.post("/sets/ship/points", [[2, 0, 0], [-2, 1, 0], [-2, -1, 0], [-2, 0, .5], [-2, 0, -.5]])
    world.post("/bodies", {"bodies": [
        {"id": SHIP, "set": "ship", "view": {"range": 10, "leave_range": 12}},
        {"id": ROCK, "half_extents": [1, 1, 1], "position": [20, 1, 0], "static": True},
        {"id": BULLET, "half_extents": [.1, 0, 0], "position": [0, 50, 0]},
        {"id": WALL, "half_extents": [0, 5, 5], "position": [105, 50, 0], "static": True}]})


def main() -> None:
    world = World(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:8080", "example")
    build_level(world)
    for frame in range(1, 41):
        # The bullet is never in the wall at a tick, so only a swept test finds it.
        poses = POSE.pack(SHIP, frame, 0, 0, 0, 0, 0, 1)
        poses += POSE.pack(BULLET, 30 * frame, 50, 0, 0, 0, 0, 1)
        tick, (_, began, ended, entered, left) = world.tick(poses)
        for pairs, verb in ((entered, "sees"), (began, "hits"), (ended, "clears"),
                            (left, "loses sight of")):
            for a, b in pairs:
                print(f"tick {tick}: {NAMES[a]} {verb} {NAMES[b]}")

    # A player fires at what a lagging screen showed.
    ray = {"origin": [30, -9, 0], "direction": [0, 1, 0], "max_distance": 20}
    hits = world.post("/query", {"queries": [{"ray": ray, "at_tick": 30.5}]})["results"][0]
    for body, distance in zip(hits["ids"], hits["distances"]):
        print(f"the shot hit {NAMES[body]} at {distance:.1f}")


if __name__ == "__main__":
    main()
