"""Open3D and NumPy open what the server exports, and it reads what they save."""

import io
import json
import os
import subprocess
import tempfile
import unittest
import urllib.request
from pathlib import Path

import numpy as np
import open3d

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("EIGENBOX_BINARY", str(ROOT / "build/test/eigenbox"))
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Exchange(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        server = self.enterContext(subprocess.Popen(
            [BINARY, "--listen=127.0.0.1:0", f"--db={self.folder}/eigenbox.db"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(server.terminate)
        self.sets = server.stdout.readline().split()[-1] + "/v1/sets/"
        self.random = np.random.default_rng(1)

    def send(self, path, body=None):
        with DIRECT.open(self.sets + path, body, timeout=60) as reply:
            return reply.read()

    def add(self, name, array):
        np.save(file := io.BytesIO(), array)
        self.send(f"{name}/points", file.getvalue())

    def points(self, name):
        return np.load(io.BytesIO(self.send(f"{name}/points?format=npy")))

    def download(self, path, kind):
        file = self.folder / f"export.{kind}"
        file.write_bytes(self.send(f"{path}?format={kind}"))
        return str(file)

    def test_open3d_opens_points(self):
        for dim in (2, 3):
            points = self.random.normal(size=(30000, dim)) + 5e6
            self.add(f"in{dim}", points)
            cloud = open3d.io.read_point_cloud(self.download(f"in{dim}/points", "ply"))
            np.testing.assert_array_equal(cloud.points, np.pad(points, [(0, 0), (0, 3 - dim)]))

    def test_open3d_opens_boxes_and_hulls(self):
        directions = self.random.normal(size=(400, 3))
        self.add("egg", directions / np.linalg.norm(directions, axis=1)[:, None] * [3, 2, 1])
        volumes = {"box": json.loads(self.send("egg/box"))["volume"],
                   "hull": json.loads(self.send("egg/components?over=hull_volume"))["weight"]}
        for shape, volume in volumes.items():
            for kind in ("ply", "obj"):
                with self.subTest(shape=shape, kind=kind):
                    mesh = open3d.io.read_triangle_mesh(self.download(f"egg/{shape}", kind))
                    self.assertTrue(mesh.is_edge_manifold(allow_boundary_edges=False))
                    corners = np.asarray(mesh.vertices)[np.asarray(mesh.triangles)]
                    self.assertAlmostEqual(np.linalg.det(corners).sum() / 6, volume, places=4)

    def test_open3d_opens_flat_shapes(self):
        self.add("flat", np.array([[0, 0], [4, 0], [4, 3], [0, 3], [1, 1]]))
        for kind in ("ply", "obj"):
            mesh = open3d.io.read_triangle_mesh(self.download("flat/hull", kind))
            self.assertAlmostEqual(mesh.get_surface_area(), 12)

    def test_what_open3d_saves_is_read(self):
        mesh = open3d.geometry.TriangleMesh.create_box(4, 2, 1).compute_triangle_normals()
        for kind in ("gltf", "glb", "obj", "off", "ply", "stl"):
            with self.subTest(kind=kind):
                file = self.folder / f"brick.{kind}"
                open3d.io.write_triangle_mesh(str(file), mesh)
                self.send(f"{kind}/points", file.read_bytes())
                self.assertCountEqual(self.points(kind).tolist(),
                                      np.asarray(mesh.vertices).tolist())

    def test_what_numpy_saves_is_read(self):
        points = self.random.normal(size=(12, 3))
        kind = np.dtype([("label", "U3"), ("z", ">f8"), ("seen", "?"), ("x", "f8"),
                         ("when", "M8[ns]"), ("rgb", "u1", 3), ("y", "f8")], align=True)
        named = np.zeros(12, kind)
        named["x"], named["y"], named["z"] = points.T
        for name, array in {"named": named, "batch": points[None], "image": points.reshape(4, 3, 3),
                            "columns": np.asfortranarray(points[None])}.items():
            with self.subTest(name=name):
                self.add(name, array)
                np.testing.assert_array_equal(self.points(name), points)
