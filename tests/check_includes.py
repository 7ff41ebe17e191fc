"""Holds the library's includes to one direction. The build does that for the server's layers."""

import re
import sys
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[1] / "lib/src"

# A file may include from its own folder, and from those before it.
FOLDERS = ["base", "math", "simd", "stats", "points", "hull", "mesh", "box", "merge", "region",
           "segment", "collide", "world/broadphase", "world", "world/queries", "world/tick"]


def find_faults(sources: Path) -> list[str]:
    faults = []
    for file in sorted(sources.rglob("*.[ch]")):
        name = file.relative_to(sources)
        if str(name.parent) not in FOLDERS:
            faults.append(f"{name}: its folder has no place in {Path(__file__).name}")
            continue
        allowed = FOLDERS[:FOLDERS.index(str(name.parent)) + 1]
        for header in re.findall(r'^#\s*include "(.*)"', file.read_text(), re.MULTILINE):
            if str(Path(header).parent) not in allowed:
                faults.append(f"{name} may not include {header}, only from {', '.join(allowed)}")
    return faults


if __name__ == "__main__":
    sys.exit("\n".join(find_faults(SOURCES)) or None)
