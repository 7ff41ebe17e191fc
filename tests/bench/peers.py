"""peers.py PEER FILE [DIM]: times a peer that lives in Python on a file, or on its rows of doubles.

Prints the median seconds of one step, and the answer after the last.
"""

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


def main() -> None:
    peer, path, *dim = sys.argv[1:]
    if dim:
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
