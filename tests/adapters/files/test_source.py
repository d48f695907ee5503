"""Standard input, pipes and open files."""

import gzip
import io
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import nx_backbone as nxb
from nx_backbone.plugin import FileFormat, hookimpl, two_mode_network
from tests.support import memberships

PAIRS = {(f"é{n}", f"i{n % 7}") for n in range(1500)}
TEXT = "user,item\n" + "".join(f"{user},{item}\n" for user, item in sorted(PAIRS))
needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")


def piped(path, data):
    os.mkfifo(path)
    threading.Thread(target=path.write_bytes, args=(data,), daemon=True).start()
    return path


@pytest.mark.parametrize(
    "stream",
    [io.StringIO(TEXT), io.BytesIO(TEXT.encode()), io.BytesIO(gzip.compress(TEXT.encode()))],
)
def test_an_open_file_is_read_and_left_open(stream):
    assert memberships(nxb.read_bipartite(stream))[2] == PAIRS
    assert not stream.closed


def test_an_open_file_lends_its_name_and_its_decoding(tmp_path):
    (path := tmp_path / "clubs.csv").write_text(TEXT + "a,\n", "cp1252")
    with path.open(encoding="cp1252") as file, pytest.raises(ValueError, match="clubs.csv: line"):
        nxb.read_bipartite(file)
    path.write_text(TEXT, "cp1252")
    with path.open(encoding="cp1252") as file:
        assert memberships(nxb.read_bipartite(file, encoding="cp1252"))[2] == PAIRS
    with pytest.raises(TypeError, match="from_edgelist"):
        nxb.read_bipartite(np.eye(2))


@needs_pipes
def test_a_pipe_loses_nothing(tmp_path):
    assert memberships(nxb.read_bipartite(piped(tmp_path / "pipe", TEXT.encode())))[2] == PAIRS


@needs_pipes
def test_a_plugins_reader_gets_a_path_whatever_the_source(tmp_path, fresh_plugins):
    def read(path, *, club="x"):
        people = path.read_text().split()
        return two_mode_network(people, [club], range(len(people)), [0] * len(people))

    class Members:
        @hookimpl
        def nx_backbone_formats(self):
            return [FileFormat("members", (".members",), read)]

    nxb.register_plugin(Members)
    from_pipe = nxb.read_bipartite(piped(tmp_path / "a.members", b"ann bo"), club="y")
    from_stream = nxb.read_bipartite(io.StringIO("ann bo"), format="members", club="y")
    assert list(from_pipe.edges) == list(from_stream.edges) == [("ann", "y"), ("bo", "y")]


def test_the_command_reads_standard_input():
    command = [sys.executable, "-m", "nx_backbone", "-", "--model", "threshold", "--side", "1"]
    done = subprocess.run(command, input=TEXT.encode(), capture_output=True, check=True)
    assert b"1,500" in done.stdout
