"""Print the tables of docs/performance.md."""

import argparse
import os
import platform
import warnings
from importlib.metadata import version

from tests.benchmarks import analytic, conditions, peers, reading, scale

SECTIONS = {
    "scale": scale.against_the_product,
    "inputs": scale.input_types,
    "r": peers.against_r,
    "bicm": peers.against_bicm,
    "backend": peers.against_networkx,
    "conditions": conditions.speed,
    "startup": scale.start_up,
    "reading": reading.reading,
    "saving": reading.saving,
    "fast_fit": analytic.fast_fit,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    libraries = ", ".join(f"{n} {version(n)}" for n in ("numpy", "scipy", "numba", "networkx"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(libraries)
    warnings.simplefilter("ignore", UserWarning)  # simulated backbones may be empty or chance
    for name in chosen:
        print(f"\n## {name}\n", flush=True)
        SECTIONS[name]()


if __name__ == "__main__":
    main()
