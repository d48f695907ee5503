"""Two-mode networks to learn on: a real legislature and a simulated one."""

import hashlib
import os
import re
import string
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nx_backbone._analysis.provenance import DOMAGALSKI_2021
from nx_backbone._api.reading import read_network
from nx_backbone._data.containers import SIDE_COLUMNS
from nx_backbone._data.errors import OptionError
from nx_backbone._data.options import finite_number, resolve_seed, whole_number
from nx_backbone._data.two_mode import two_mode_network
from nx_backbone._engine.registry import check_output, to_object

__all__ = ["legislature", "senate114"]

FILE = "S114.csv"
URL = (
    "https://raw.githubusercontent.com/domagal9/dissertation/"
    f"c4b1a9fbb4e5867c371eb6bcbe64568ab34c8b50/{FILE}"
)
SHA256 = "62a61627d7f14303961d44b205c55d8acdf812791129f1e2e17c4ca1393d5ccb"
FOLDER_VARIABLE = "NX_BACKBONE_DATA"
_NAME = re.compile(r".*\((?P<state>[A-Z]{2})-(?P<party>[A-Z])\)")


def senate114(
    path: str | os.PathLike[str] | None = None, *, download: bool = True, output: str = "networkx"
) -> Any:
    """Return the 100 senators and 3,589 bills of the 114th US Senate (2015-2016).

    Rachel Domagalski, Zachary Neal and Bruce Sagan compiled these data; please cite their paper.
    The file is fetched once from their repository, checked against its hash, and cached.

    Parameters
    ----------
    path : path, optional
        A copy of ``S114.csv``, or its folder. By default the folder named by the environment
        variable ``NX_BACKBONE_DATA``, or else the user's cache.
    download : bool
        Whether to fetch the file if the default folder lacks it.
    output : {"networkx", "igraph", "arrays"}
        The type of graph.

    Returns
    -------
    graph
        Senators (``bipartite=0``) have ``party`` ("D", "R" or "I"), ``caucus`` (the two
        Independents count as "D", as in the paper) and ``state``.

    Raises
    ------
    FileNotFoundError
        If the file is not there and cannot be fetched.

    See Also
    --------
    legislature : A simulated one, which needs no download.

    References
    ----------
    Domagalski, Neal and Sagan (2021), PLOS ONE 16, e0244363.

    Examples
    --------
    >>> B = nxb.datasets.senate114()
    >>> G = nxb.backbone(B, model="sdsm", alpha=0.01, correction=None)
    >>> round(nxb.modularity(G, "caucus"), 3)
    0.471
    """
    check_output(output)
    file = _cached(download) if path is None else Path(path).expanduser()
    file = file / FILE if file.is_dir() else file
    if not file.is_file():
        raise _not_there(f"There is no file {file}.")
    # Git on Windows changes line ends, and nothing else.
    unix = file.read_bytes().replace(b"\r\n", b"\n")
    if SHA256 not in (hashlib.sha256(x).hexdigest() for x in (unix, unix.replace(b"\n", b"\r\n"))):
        raise ValueError(
            f"{file} is not the authors' {FILE}: its SHA-256 differs. Delete it and fetch it again "
            f"from {URL}, or read your own version with read_bipartite()."
        )
    network = read_network(file, "csv", None, {})
    attrs = [dict(own) for own in network.node_attrs]
    for node, own in zip(network.nodes, attrs, strict=True):
        if own["bipartite"] == 0 and (name := _NAME.fullmatch(str(node))):
            party = name["party"]
            own.update(party=party, caucus="D" if party == "I" else party, state=name["state"])
    about = {"name": "114th US Senate", "credit": DOMAGALSKI_2021.in_full()}
    about |= zip(SIDE_COLUMNS, ("senator", "bill"), strict=True)
    return to_object(replace(network, node_attrs=attrs, graph_attrs=about), output)


def _cached(download: bool) -> Path:
    import pooch

    folder = Path(os.environ.get(FOLDER_VARIABLE) or pooch.os_cache("nx_backbone")).expanduser()
    if download and not (folder / FILE).exists():
        try:
            pooch.retrieve(URL, f"sha256:{SHA256}", fname=FILE, path=folder)
        except OSError as error:
            raise _not_there(
                f"Could not fetch the Senate data ({type(error).__name__})."
            ) from error
        except ValueError as error:
            raise _not_there(
                "The download did not have the right hash, and was dropped."
            ) from error
    return folder / FILE


def _not_there(cause: str) -> FileNotFoundError:
    return FileNotFoundError(
        f"{cause} Download {URL} on any machine, then pass its path to senate114() or put it in "
        f"the folder named by {FOLDER_VARIABLE}. legislature() simulates similar data offline."
    )


def legislature(
    sizes: Sequence[int] = (54, 46),
    bills: int = 2000,
    *,
    polarization: float = 0.8,
    degree_spread: float = 0.6,
    density: float = 0.08,
    seed: Any = 0,
    output: str = "networkx",
) -> Any:
    """Simulate legislators who sponsor bills, mostly those of their own party.

    Each bill has a home party. The odds that a member sponsors it are the member's activity
    times the bill's appeal, both log-normal, times ``1 + polarization`` in the home party and
    ``1 - polarization`` outside it.

    Parameters
    ----------
    sizes : sequence of int
        The number of members of each party.
    bills : int
        The number of bills.
    polarization : float
        From 0 (party does not matter) to 1 (nobody crosses the aisle).
    degree_spread : float
        The standard deviation of log activity and of log appeal; at 0 all are alike.
    density : float
        The expected share of (member, bill) pairs that are sponsorships, at any spread.
    seed : int or generator
        The same seed gives the same graph.
    output : {"networkx", "igraph", "arrays"}
        The type of graph.

    Returns
    -------
    graph
        Members (``bipartite=0``) have a ``party``, "A", "B" and so on; bills have a ``home``.

    See Also
    --------
    senate114 : A real legislature.

    Examples
    --------
    >>> B = nxb.datasets.legislature(sizes=(30, 20), bills=500, polarization=0.6)
    >>> len(B), B.nodes["A1"]["party"]
    (550, 'A')
    """
    from scipy.optimize import brentq
    from scipy.special import expit

    if not isinstance(sizes, Sequence | np.ndarray) or not 1 <= len(sizes) <= 26:
        raise OptionError(f"sizes must list 1 to 26 parties' sizes, as in (54, 46), not {sizes!r}.")
    sizes = [whole_number("each of sizes", size, 1) for size in sizes]
    bills = whole_number("bills", bills, 1)
    if not 0 <= finite_number("polarization", polarization) <= 1:
        raise OptionError(f"polarization must lie from 0 to 1, not {polarization!r}.")
    if not 0 <= finite_number("degree_spread", degree_spread) <= 10:
        raise OptionError(f"degree_spread must lie from 0 to 10, not {degree_spread!r}.")

    rng = np.random.default_rng(resolve_seed(seed))
    party = np.repeat(np.arange(len(sizes)), sizes)
    home = rng.choice(party, size=bills)
    lean = np.where(party[:, None] == home, 1 + polarization, 1 - polarization)
    if not 0 < finite_number("density", density) < (lean > 0).mean():
        raise OptionError(
            f"density must lie between 0 and {(lean > 0).mean():.2f}, not {density!r}."
        )
    log_odds = degree_spread * (rng.normal(size=(len(party), 1)) + rng.normal(size=bills))
    log_odds += np.log(lean, where=lean > 0, out=np.full(lean.shape, -np.inf))
    level = brentq(lambda shift: expit(log_odds + shift).mean() - density, -200, 200)
    rows, columns = np.nonzero(rng.random(lean.shape) < expit(log_odds + level))

    letters = string.ascii_uppercase
    members = [f"{letters[p]}{n + 1}" for p, size in enumerate(sizes) for n in range(size)]
    network = two_mode_network(members, [f"bill {n + 1}" for n in range(bills)], rows, columns)
    attrs = [{"bipartite": 0, "party": letters[p]} for p in party]
    attrs += [{"bipartite": 1, "home": letters[p]} for p in home]
    about = {"name": "Simulated legislature", "simulated": True}
    about |= zip(SIDE_COLUMNS, ("member", "bill"), strict=True)
    return to_object(replace(network, node_attrs=attrs, graph_attrs=about), output)
