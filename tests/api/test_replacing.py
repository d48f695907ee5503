"""``write`` and ``Explorer.save`` treat their destination alike."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import nx_backbone as nxb

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX's pipes, limits or signals")


@pytest.fixture(params=["G.graphml", "G.html"])
def path(request, tmp_path):
    return tmp_path / request.param


@pytest.fixture
def save(path, davis):
    if path.suffix == ".html":
        return nxb.explore(davis, model="hypergeometric").save
    return lambda name: nxb.write(davis, name)


@posix
def test_a_failed_write_keeps_the_old_file(save, path):
    import resource

    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_a_read_only_file_stays(save, path):
    path.write_text("old")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="is read-only. Make it writable"):
        save(path)
    assert path.read_text() == "old"


@posix
def test_a_named_pipe_is_written_to(save, path):
    save(path)
    expected = path.read_bytes()
    path.unlink()
    os.mkfifo(path)
    # With an end of its own open, this test cannot hang on a pipe that was replaced.
    with ThreadPoolExecutor(1) as pool, open(path, "r+b", buffering=0) as held:
        reader = path.open("rb")
        received = pool.submit(reader.read)
        save(path)
        held.close()
        with reader:
            assert received.result() == expected
    assert path.is_fifo()


def test_a_tilde_is_the_home_folder(save, path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(path.parent))
    save(f"~/{path.name}")
    assert path.exists()
