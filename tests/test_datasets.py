import functools
import hashlib
import http.server
import threading
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone.datasets import legislature, senate114

SIMULATED = b'name,s1,s2\n"One (VT-I)",1,0\n"Two (TX-R)",1,1\n'


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback stand-in for the authors' repository, serving a simulated file."""
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    (tmp_path / "S114.csv").write_bytes(SIMULATED)
    handler = functools.partial(Handler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(nxb.datasets, "URL", f"http://127.0.0.1:{httpd.server_port}/S114.csv")
        monkeypatch.setattr(nxb.datasets, "SHA256", hashlib.sha256(SIMULATED).hexdigest())
        monkeypatch.setenv("NX_BACKBONE_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        httpd.requests = requests
        yield httpd
        httpd.shutdown()


def test_the_file_is_fetched_once(server, tmp_path):
    with pytest.raises(FileNotFoundError, match="NX_BACKBONE_DATA"):
        senate114(download=False)
    B = senate114()
    assert B.nodes["One (VT-I)"] == {"bipartite": 0, "party": "I", "caucus": "D", "state": "VT"}
    assert "Domagalski" in B.graph["credit"]
    assert nx.utils.graphs_equal(senate114(), B)
    assert server.requests == ["/S114.csv"]
    assert (tmp_path / "cache" / "S114.csv").read_bytes() == SIMULATED


def test_a_local_copy_is_checked_but_may_have_windows_line_ends(server, tmp_path):
    (tmp_path / "S114.csv").write_bytes(SIMULATED.replace(b"\n", b"\r\n"))
    assert (
        len(senate114(tmp_path)) == senate114(tmp_path / "S114.csv", output="igraph").vcount() == 4
    )
    (tmp_path / "S114.csv").write_bytes(SIMULATED.replace(b"1,0", b"0,0"))
    with pytest.raises(ValueError, match="SHA-256 differs"):
        senate114(tmp_path)
    assert server.requests == []


def test_a_wrong_download_is_not_kept(server, tmp_path):
    (tmp_path / "S114.csv").write_bytes(b"<html>sign in</html>")
    with pytest.raises(FileNotFoundError, match="right hash"):
        senate114()
    assert list((tmp_path / "cache").iterdir()) == []


def test_offline_it_says_how_to_supply_the_file(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(FileNotFoundError, match="Could not fetch.*pass its path.*NX_BACKBONE_DATA"):
        senate114()


def test_the_real_senate(senate):
    assert (len(senate), senate.number_of_edges()) == (3689, 22910)
    assert Counter(nx.get_node_attributes(senate, "party").values()) == {"R": 54, "D": 44, "I": 2}
    assert set(Counter(nx.get_node_attributes(senate, "state").values()).values()) == {2}


def test_the_legislature_follows_its_parameters():
    assert nx.utils.graphs_equal(legislature(), legislature())
    assert not nx.utils.graphs_equal(legislature(), legislature(seed=1))
    fits = [nxb.modularity(nxb.project(legislature(polarization=p)), "party") for p in (0, 0.6, 1)]
    assert abs(fits[0]) < 0.02 < fits[1] < 0.45 < fits[2]
    spreads = []
    for spread in (0, 0.5, 1):
        B = legislature((20, 30, 10), 1000, degree_spread=spread, density=0.1)
        assert B.number_of_edges() == pytest.approx(6000, rel=0.05)
        spreads.append(np.std([B.degree(n) for n in nx.get_node_attributes(B, "party")]))
    assert spreads == sorted(spreads)
    assert Counter(nx.get_node_attributes(B, "party").values()) == {"A": 20, "B": 30, "C": 10}


@pytest.mark.parametrize(
    "options",
    [{"sizes": 5}, {"bills": 0}, {"polarization": 2}, {"degree_spread": -1}, {"density": 1}],
)
def test_bad_legislatures(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        legislature(**options)
