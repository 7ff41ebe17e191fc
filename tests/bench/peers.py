"""peers.py PEER FILE [DIM]: times a peer that lives in Python on a file, or on its rows of doubles.

Prints the median seconds of one step, and the answer after the last.
"""

import os
import statistics
import sys
import time
from typing import Callable

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

Points = NDArray[np.float64]
Result = tuple[float, float]

BATCH = 1000


def median_seconds(step: Callable[[int], object], steps: int) -> float:
    times = []
    for index in range(steps):
        start = time.perf_counter()
        step(index)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def open3d_box(points: Points) -> Result:
    """The box alone: changing the point is not counted against it."""
    import open3d

    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    seconds = median_seconds(lambda _: cloud.get_oriented_bounding_box(), 21)
    return seconds, float(cloud.get_oriented_bounding_box().volume())


def open3d_normals(points: Points) -> Result:
    """The answer is the sum of a digest of each normal, which does not depend on its sign."""
    import open3d

    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    neighbours = open3d.geometry.KDTreeSearchParamKNN(20)
    seconds = median_seconds(lambda _: cloud.estimate_normals(neighbours), 3)
    return seconds, float(np.abs(np.asarray(cloud.normals) @ [1, 2, 3]).sum())


def open3d_street(points: Points) -> Result:
    """From a street to its objects' boxes, as in street.c. The answer is their number.

    Open3D has no upright box, so it gets the quicker axis-aligned one.
    """
    import open3d

    cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
    boxes: list[object] = []

    def find_objects(_: int) -> None:
        plane, _inliers = cloud.segment_plane(0.15, 3, 100)
        above = np.flatnonzero((points @ plane[:3] + plane[3]) * np.sign(plane[2]) > 0.15)
        rest = cloud.select_by_index(above)
        labels = np.asarray(rest.cluster_dbscan(0.5, 1))
        boxes[:] = [rest.select_by_index(np.flatnonzero(labels == label))
                    .get_axis_aligned_bounding_box()
                    for label in np.flatnonzero(np.bincount(labels) >= 30)]

    return median_seconds(find_objects, 3), len(boxes)


def incremental_pca(points: Points) -> Result:
    """One batch at a time. The answer is the largest eigenvalue."""
    from sklearn.decomposition import IncrementalPCA

    batches = np.split(points, len(points) // BATCH)
    model = IncrementalPCA(n_components=points.shape[1])
    seconds = median_seconds(lambda index: model.partial_fit(batches[index]), len(batches))
    return seconds, float(model.explained_variance_[0])


def time_reader(read: Callable[[], Points]) -> Result:
    """The answer is the sum of all coordinates."""
    return median_seconds(lambda _: read(), 3), float(read().sum())


def open3d_read(path: str) -> Result:
    import open3d

    return time_reader(lambda: np.asarray(open3d.io.read_point_cloud(path).points))


def loadtxt(path: str) -> Result:
    return time_reader(lambda: np.loadtxt(path, delimiter=",", skiprows=1))


ON_ONE_THREAD = {"open3d_normals": open3d_normals, "open3d_street": open3d_street}


def main() -> None:
    peer, path, *dim = sys.argv[1:]
    if dim and peer in ON_ONE_THREAD:
        os.environ["OMP_NUM_THREADS"] = "1"  # Open3D reads this when it is imported
        with threadpool_limits(1):
            seconds, answer = ON_ONE_THREAD[peer](np.fromfile(path).reshape(-1, int(dim[0])))
    elif dim:
        peers = {"open3d": open3d_box, "sklearn": incremental_pca}
        points = np.fromfile(path).reshape(-1, int(dim[0]))
        # More threads sometimes slow a library down, so it gets the better of both.
        on_all_threads = peers[peer](points)
        with threadpool_limits(1):
            seconds, answer = min(on_all_threads, peers[peer](points))
    else:
        seconds, answer = {"open3d_read": open3d_read, "loadtxt": loadtxt}[peer](path)
    print("seconds", repr(seconds), "answer", repr(answer))


if __name__ == "__main__":
    main()
