"""Prints a made-up lidar scan of a street, as CSV in metres. The scanner stands at (0, 0, 1.8).

Usage: street.py >street.csv
"""

import math
import random
from collections.abc import Iterator

Point = tuple[float, float, float]
NOISE = 0.02
POINTS_PER_SQUARE_METRE = 60
rng = random.Random(1)


def patch(corner: Point, along: Point, across: Point) -> Iterator[Point]:
    """Noisy points on a rectangle."""
    for _ in range(round(POINTS_PER_SQUARE_METRE * math.hypot(*along) * math.hypot(*across))):
        a, b = rng.random(), rng.random()
        x, y, z = (corner[i] + a * along[i] + b * across[i] + rng.uniform(-NOISE, NOISE)
                   for i in range(3))
        yield x, y, z


def block(x: float, y: float, heading: float, size: Point) -> Iterator[Point]:
    """The two sides of an upright block that face the scanner. heading is in degrees."""
    length, width, height = size
    cos, sin = math.cos(math.radians(heading)), math.sin(math.radians(heading))
    # Each side starts at the corner that is nearest to the scanner, and leads away from it.
    length = math.copysign(length, x * cos + y * sin)
    width = math.copysign(width, y * cos - x * sin)
    along, across = (length * cos, length * sin, 0.0), (-width * sin, width * cos, 0.0)
    corner = (x - (along[0] + across[0]) / 2, y - (along[1] + across[1]) / 2, 0.0)
    for side in (along, across):
        yield from patch(corner, side, (0, 0, height))


THINGS = {
    "road": patch((-15, -7, 0), (30, 0, 0), (0, 14, 0)),
    "wall": patch((-15, 7, 0), (30, 0, 0), (0, 0, 3)),
    "van": block(-8, 4, 10, (5.5, 2, 2.4)),
    "car": block(7, -4, 30, (4.4, 1.8, 1.5)),
    "post": block(3, 5, 0, (0.3, 0.2, 3)),
}

print("x,y,z,class")
for label, points in THINGS.items():
    for point in points:
        print(*(f"{value:.3f}" for value in point), label, sep=",")
# A stray return, such as a window's reflection gives.
print("9.000,1.000,4.000,car")
