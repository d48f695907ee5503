"""Print the tables of docs/performance.md."""

import argparse
import os
import platform
import warnings
from importlib.metadata import version

from tests.benchmarks import (
    affinity,
    analytic,
    communities,
    conditions,
    mixing,
    peers,
    reading,
    scale,
    shapes,
    sparsifiers,
    studies,
    weighted,
)

SECTIONS = {
    "r": peers.against_r,
    "vegan": peers.against_vegan,
    "bicm": peers.against_bicm,
    "biwcm": peers.weighted_cells,
    "backend": peers.against_networkx,
    "scale": scale.large_graphs,
    "cores": scale.cores,
    "inputs": scale.input_types,
    "startup": scale.start_up,
    "reading": reading.reading,
    "saving": reading.saving,
    "analytic": analytic.speed,
    "fast_fit": analytic.fast_fit,
    "studies": studies.studies,
    "subsamples": studies.subsamples,
    "conditions": conditions.speed,
    "affinity": affinity.recovery,
    "affinity-speed": affinity.speed,
    "communities": communities.planted,
    "frustration": communities.least_frustration,
    "mixing": mixing.mixing,
    "weighted": weighted.growth,
    "netbone": weighted.against_netbone,
    "sparsify-r": sparsifiers.against_r,
    "sparsify-networkit": sparsifiers.against_networkit,
    "paths": weighted.paths,
    "components": shapes.components,
    "compare": shapes.comparing,
    "nested": shapes.nested,
    "keep": shapes.only_tested,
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
