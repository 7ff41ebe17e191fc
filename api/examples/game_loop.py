#!/usr/bin/env python3
"""A small match over HTTP. game_loop.c plays the same one with the library.

Ann runs into a wall and slides along it. Her first rocket blows a hole in a fence, and her second
flies through the hole and hits Bob. She dodges, but Bob's lagging screen still shows her, and his
shot is judged by what he saw. The y axis points up.

Usage: game_loop.py [HOST:PORT]. It drops and then uses the world "example".
"""
import http.client
import json
import math
import sys
from typing import Any

Json = dict[str, Any]
Vector = list[float]

LEVEL, FENCE, ANN, BOB, ROCKET = range(5)
NAMES = ["the level", "the fence", "Ann", "Bob", "the rocket"]
SOLIDS, ROCKETS = 1, 2  # layers; rockets block no move and no shot

PLAYER_SHAPE = {"radius": 0.5, "half_height": 0.5}  # a capsule
ROCKET_SHAPE = {"radius": 0.1}  # a sphere
SKIN = 0.01  # how far a player stops short of what is in the way
MOST_SLIDES = 3  # in one move; enough for the corner of a room
MUZZLE = 0.75  # a rocket starts this far ahead, clear of its shooter
ROCKET_SPEED = 3  # for each tick
BLAST = 0.6  # half the width of the hole that a rocket makes
LAG = 3.5  # in ticks

EAST, WEST = [1.0, 0, 0], [-1.0, 0, 0]
ANN_START, BOB_START = [3, 1 + SKIN, 7.8], [17, 1 + SKIN, 9.4]
LAST_TICK = 17


def ann_step(tick: int) -> Vector:
    """What Ann's keys ask for: to run up to the wall at a slant, to stand, and then to dodge."""
    if tick <= 6:
        return [0.5, 0, 0.5]
    return [0, 0, -0.5] if tick >= 14 else [0, 0, 0]


def ann_fires(tick: int) -> bool:
    return tick in (7, 10)


def advance(start: Vector, way: Vector, times: float) -> Vector:
    return [a + times * b for a, b in zip(start, way)]


def dot(first: Vector, second: Vector) -> float:
    return sum(a * b for a, b in zip(first, second))


def report(tick: int, event: str, body: int, at: Vector) -> None:
    print(f"tick {tick}: {event} {NAMES[body]} at ({at[0]:.2f}, {at[1]:.2f}, {at[2]:.2f})")


class World:
    """One connection that stays open: a new one for each frame would cost more than the tick."""

    def __init__(self, address: str, name: str) -> None:
        self.connection = http.client.HTTPConnection(address)
        self.path = f"/v1/worlds/{name}"

    def send(self, method: str, route: str, body: object = None) -> Any:
        text = None if body is None else json.dumps(body).encode()
        self.connection.request(method, self.path + route, text)
        reply = self.connection.getresponse()
        answer = json.loads(reply.read() or "null")
        if reply.status >= 300:
            sys.exit(answer["detail"])
        return answer

    def first_hit(self, query: Json) -> Any:
        """The first solid that a ray or a cast meets, in lists of one item or of none."""
        query = query | {"mask": SOLIDS, "limit": 1, "details": True}
        return self.send("POST", "/query", {"queries": [query]})["results"][0]


class Match:
    def __init__(self, world: World) -> None:
        self.world = world
        self.tick = 0  # the one that is being played
        self.ann = ANN_START
        self.rocket: Vector | None = None  # where it is, while it flies
        self.spent: list[int] = []  # bodies for the next tick to remove

    def build_level(self) -> None:
        """The level is a floor and one wall. The fence is a grid of balls that overlap."""
        self.world.send("DELETE", "")
        self.world.send("PUT", "/meshes/level", {
            "vertices": [[0, 0, 0], [20, 0, 0], [20, 0, 10], [0, 0, 10], [0, 3, 10], [20, 3, 10]],
            "faces": [[0, 1, 2, 3], [3, 2, 5, 4]]})
        fence = [[12, row / 4, 6 + column / 4] for row in range(13) for column in range(17)]
        self.world.send("POST", "/sets/fence/points", fence)
        self.world.send("POST", "/bodies", {"bodies": [
            {"id": LEVEL, "mesh": "level", "static": True},
            {"id": FENCE, "set": "fence", "shape": "points", "radius": 0.2, "static": True},
            {"id": ANN, "position": ANN_START} | PLAYER_SHAPE,
            {"id": BOB, "position": BOB_START} | PLAYER_SHAPE]})

    def move_ann(self, step: Vector) -> None:
        """Collide and slide: go as far as is free, then go on along what was in the way.

        A cast that starts in touch has no normal to slide by, so she always keeps a gap.
        """
        for _ in range(MOST_SLIDES):
            length = math.hypot(*step)
            if length < SKIN:
                return
            path = {"origin": self.ann, "direction": step, "max_distance": length + SKIN}
            hit = self.world.first_hit({"cast": path | PLAYER_SHAPE, "ignore": [ANN]})
            if not hit["ids"]:
                self.ann = advance(self.ann, step, 1)
                return
            share = max(hit["distances"][0] - SKIN, 0) / length
            self.ann = advance(self.ann, step, share)
            report(self.tick, "Ann slides along", hit["ids"][0], self.ann)
            normal = hit["normals"][0]
            rest = advance(step, step, -share)
            step = advance(rest, normal, -dot(rest, normal))

    def explode(self, rocket: Vector) -> None:
        """A swept pair says that the rocket hit. A cast along its last step says where."""
        start = advance(rocket, EAST, -ROCKET_SPEED)
        path = {"origin": start, "direction": EAST, "max_distance": ROCKET_SPEED}
        hit = self.world.first_hit({"cast": path | ROCKET_SHAPE})
        if not hit["ids"]:
            return
        body, point = hit["ids"][0], hit["points"][0]
        report(self.tick, "the rocket hits", body, point)
        if body == FENCE:
            hole = {"min": [x - BLAST for x in point], "max": [x + BLAST for x in point]}
            reply = self.world.send("DELETE", "/sets/fence/points", {"within": hole})
            print(f"tick {self.tick}: the fence loses {reply['removed']} points")
        self.rocket = None
        self.spent.append(ROCKET)

    def play_tick(self) -> None:
        self.tick += 1
        self.move_ann(ann_step(self.tick))
        poses = [{"id": ANN, "position": self.ann}]
        added = []
        if ann_fires(self.tick):
            print(f"tick {self.tick}: Ann fires a rocket")
            self.rocket = advance(self.ann, EAST, MUZZLE)
            added.append({"id": ROCKET, "position": self.rocket, "layer": ROCKETS} | ROCKET_SHAPE)
        if self.rocket is not None:
            self.rocket = advance(self.rocket, EAST, ROCKET_SPEED)
            poses.append({"id": ROCKET, "position": self.rocket})

        # The rocket jumps right past its target between two ticks, so only a sweep finds the hit.
        reply = self.world.send("POST", "/tick", {
            "remove": self.spent, "add": added, "poses": poses, "swept": True})
        self.spent = []
        if self.rocket is not None and any(ROCKET in pair for pair in reply["began"]):
            self.explode(self.rocket)

    def judge_shot(self, lag: float) -> None:
        """Bob's ray starts inside his own capsule, so it has to ignore him."""
        hit = self.world.first_hit({"ray": {"origin": BOB_START, "direction": WEST},
                                    "ignore": [BOB], "at_tick": self.tick - lag, "clamp": True})
        victim = NAMES[hit["ids"][0]] if hit["ids"] else "nothing"
        print(f"tick {self.tick}: Bob's shot, judged at tick {hit['at_tick']:g}, hits {victim}")


def main() -> None:
    match = Match(World(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:8080", "example"))
    match.build_level()
    while match.tick < LAST_TICK:
        match.play_tick()
    match.judge_shot(0)
    match.judge_shot(LAG)


if __name__ == "__main__":
    main()
