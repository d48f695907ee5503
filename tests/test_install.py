"""The package as users get it: built, installed elsewhere, and started afresh."""

import re
import subprocess
import sys

import networkx as nx
import pytest

import nx_backbone as nxb
from tests.support import ROOT, run_python, samples, signs_of

COMMAND = "import runpy; runpy.run_module('nx_backbone', run_name='__main__')"


def install(source, target):
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    command = [sys.executable, "-m", "pip", "install", *options, "--target", target, source]
    subprocess.run(command, check=True, capture_output=True)
    return str(target)


def test_importing_is_light():
    heavy = {"numba", "igraph", "networkx", "pandas", "matplotlib", "joblib", "openpyxl", "pooch"}
    heavy |= {"narwhals", "pyarrow"}
    code = f"import sys, nx_backbone; print(sorted({heavy} & set(sys.modules)))"
    assert run_python(code).stdout.strip() == "[]"


@pytest.mark.parametrize(
    ("library", "call"), [("pandas", "project(B, output='pandas')"), ("matplotlib", "draw(B)")]
)
def test_a_missing_extra_is_named(library, call):
    code = f"""
import sys
sys.modules[{library!r}] = None
import networkx as nx, nx_backbone as nxb
B = nx.davis_southern_women_graph()
try:
    nxb.{call}
except ImportError as error:
    print(error)
"""
    assert f"pip install {library}" in run_python(code).stdout


@pytest.mark.slow
def test_a_wheel_runs_with_nowhere_to_write_and_caches_where_it_can(tmp_path):
    site = install(ROOT, tmp_path / "site")
    package = tmp_path / "site" / "nx_backbone"
    assert (package / "py.typed").exists()
    assert not (tmp_path / "site" / "adapters").exists()
    about = next(package.parent.glob("*.dist-info/METADATA")).read_text("utf-8")
    assert "Quick start (`docs/quickstart.md`)" in about
    assert re.findall(r"\]\((?!https?:|#).*|.*\.png", about) == []
    # A file in a folder's place stops even root from writing there.
    blocked = package / "_engine" / "kernels" / "__pycache__"
    blocked.touch()
    homes = ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR")
    settings = {"PYTHONPATH": site, "cwd": tmp_path, **dict.fromkeys(homes, str(blocked))}
    (tmp_path / "B.csv").write_text("user,item\nann,x\nbo,x\nbo,y\n")
    assert "hypergeometric" in run_python(COMMAND, "B.csv", "--model=hyperg", **settings).stdout
    assert (package / "_plots" / "explorer" / "assets" / "page.html").exists()

    code = """
import nx_backbone as nxb
from nx_backbone._engine.kernels.tails import hypergeometric_tails
nxb.hypergeometric([[1], [1]])
print(nxb.__file__, len(hypergeometric_tails.stats.cache_hits))
"""
    settings |= dict.fromkeys(homes[:3], str(tmp_path)) | {"NUMBA_CACHE_DIR": ""}
    runs = [run_python(code, **settings).stdout.strip() for _ in range(2)]
    assert runs == [f"{package / '__init__.py'} {hits}" for hits in (0, 1)]


@pytest.mark.slow
def test_the_manuals_plugin_as_a_distribution_of_its_own(tmp_path, davis, fresh_plugins):
    (_, module), (_, project), *_ = samples(ROOT / "docs" / "extending.md")
    (source := tmp_path / "source").mkdir()
    (source / "poisson_plugin.py").write_text(module)
    (source / "pyproject.toml").write_text(project)
    settings = {"PYTHONPATH": install(source, tmp_path / "site"), "cwd": tmp_path}
    davis.graph.clear()
    nx.write_graphml(davis, tmp_path / "B.graphml")
    line = "B.graphml --model poisson --option scale=0.2 --correction bh -o G.graphml"
    assert "Poisson model" in run_python(COMMAND, *line.split(), **settings).stdout
    assert "poisson" in run_python(COMMAND, "--help", **settings).stdout

    plugin = type(sys)("poisson_plugin")
    exec(module, vars(plugin))
    nxb.register_plugin(plugin)
    expected = nxb.backbone(davis, model="poisson", scale=0.2, correction="bh")
    assert signs_of(nx.read_graphml(tmp_path / "G.graphml")) == signs_of(expected) != {}


def test_a_small_file_needs_no_table_library(tmp_path):
    (tmp_path / "B.csv").write_text("user,item\na,x\n")
    code = """
import sys, nx_backbone as nxb
nxb.read_bipartite("B.csv", output="arrays")
print(sorted({"narwhals", "networkx", "pandas", "pyarrow"} & set(sys.modules)))
"""
    assert run_python(code, cwd=tmp_path).stdout.strip() == "[]"
