"""Meshes, and the bodies that ticks have added, move with their world."""

import signal

from support import ClusterCase, call, metric, send, until

SIDE = 300  # A floor of this many squares a side takes more than one transaction.
RAYS = {"queries": [{"ray": {"origin": [x, 0.5, 9], "direction": [0, 0, -1]}} for x in (9, -9)]}


def floor(side: int, z: float) -> dict[str, object]:
    row = side + 1
    faces = [[i, i + row, i + row + 1, i + 1] for i in range(side * row) if i % row < side]
    return {"vertices": [[i // row, i % row, z] for i in range(row * row)], "faces": faces}


class Shapes(ClusterCase):
    def heights(self, node: object) -> list[list[float]]:
        results = call(node, "POST", "/v1/query", RAYS)["results"]
        return [[round(9 - distance, 6) for distance in hit["distances"]] for hit in results]

    def await_empty(self, *tables: str) -> None:
        rows = " + ".join(f"(SELECT count(*) FROM {table})" for table in tables)
        until(lambda: self.sql(f"SELECT {rows}") == "0")

    def test_a_world_takes_its_shapes_and_its_last_tick_along(self) -> None:
        first, second = self.node(), self.node()
        call(first, "PUT", "/v1/meshes/floor", floor(SIDE, 1))
        call(first, "POST", "/v1/sets/wall/points", [[-9, 0.5, 0], [-9, 0.5, 4]])
        call(first, "POST", "/v1/bodies", {"id": 1, "radius": 1, "position": [9, 0.5, 5]})
        tick = call(first, "POST", "/v1/tick", {"remove": [1], "add": [
            {"id": 2, "mesh": "floor"}, {"id": 3, "set": "wall", "shape": "points", "radius": 1},
            {"id": 4, "radius": 1, "half_height": 1, "position": [50, 50, 1.5]}]})
        self.assertEqual(tick["began"], [[2, 4]])
        self.assertEqual(self.heights(second), [[1], [5]])
        after = call(second, "POST", "/v1/tick", {"remove": [4]})
        self.assertEqual((after["tick"], after["began"], after["ended"]),
                         (tick["tick"] + 1, [], [[2, 4]]))
        call(second, "PUT", "/v1/meshes/floor", floor(SIDE, 2))
        call(second, "DELETE", "/v1/sets/wall/points?ids=1")
        self.assertEqual(self.heights(first), [[2], [1]])
        self.assertEqual(send(second, "DELETE", "/v1/meshes/floor").status, 409)
        call(second, "POST", "/v1/tick", {"remove": [2]})
        call(first, "DELETE", "/v1/meshes/floor")
        self.assertEqual(self.heights(second), [[], [1]])

    def test_a_world_of_meshes_alone_outlasts_its_node_and_the_sweep(self) -> None:
        first, second = self.node("--lease=1"), self.node("--lease=1")
        names = [f"m{i:04}" for i in range(1030)]  # More than one page of rows.
        for name in names:
            call(first, "PUT", f"/v1/meshes/{name}", floor(1, 0))
        first.stop(signal.SIGKILL)
        first.start()
        self.await_empty("leases", "unswept")
        listed = call(second, "GET", "/v1/meshes?limit=2000")["meshes"]
        self.assertEqual([mesh["name"] for mesh in listed], names)
        self.assertEqual((metric(second, "worlds"), metric(second, "meshes")), (1, len(names)))
        self.assertEqual(call(first, "GET", "/v1/worlds")["worlds"][0]["meshes"], len(names))
        call(first, "DELETE", "/v1/worlds/default")
        self.await_empty("meshes", "records")
