"""peers.py PEER FILE DIM: times a peer that lives in Python on rows of doubles.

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


def main() -> None:
    peers = {"open3d": open3d_box, "sklearn": incremental_pca}
    peer, path, dim = sys.argv[1:]
    points = np.fromfile(path).reshape(-1, int(dim))
    # More threads sometimes slow a library down, so it gets the better of both.
    on_all_threads = peers[peer](points)
    with threadpool_limits(1):
        seconds, answer = min(on_all_threads, peers[peer](points))
    print("seconds", repr(seconds), "answer", repr(answer))


if __name__ == "__main__":
    main()
