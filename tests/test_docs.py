"""Every sample in the README and the manual is run, page by page and in order."""

import ast
import doctest
import inspect
import pkgutil
import re
import runpy
import shlex

import pytest

import nx_backbone as nxb
from nx_backbone._cli.main import main
from tests.support import ROOT, samples, shared_file

pytestmark = [
    pytest.mark.usefixtures("figures", "fresh_plugins"),
    pytest.mark.filterwarnings("error::nx_backbone.BackboneWarning"),
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NX_BACKBONE_DATA", str(tmp_path))


def run_command(line, capsys):
    program, *arguments = shlex.split(line)
    if program != "nx-backbone":
        # The README's set-up commands are what starts these tests.
        assert line in (ROOT / ".ci" / "run").read_text().splitlines()
        return
    try:
        status = main(arguments)
    except SystemExit as stop:  # after --help
        status = stop.code
    assert (status, capsys.readouterr().err) == (0, "")


@pytest.mark.filterwarnings("ignore:Port .* is already in use")
@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda p: p.name)
@pytest.mark.slow
def test_samples(page, monkeypatch, capsys):
    names = {"__name__": "__main__"}
    for language, code in samples(page):
        if "senate114(" in code:
            monkeypatch.setenv("NX_BACKBONE_DATA", str(shared_file("data/S114.csv").parent))
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "sh":
            for line in code.splitlines():
                run_command(line, capsys)
        else:
            assert (language, page.name) == ("toml", "extending.md")  # test_install.py builds it


@pytest.mark.slow
def test_the_lesson_and_its_answers(monkeypatch, capsys):
    with pytest.warns(nxb.BackboneWarning) as caught:
        test_samples(ROOT / "docs" / "lesson.ipynb", monkeypatch, capsys)
    announced = ("Chance alone", "The backbone is empty")
    assert [w.message for w in caught if not str(w.message).startswith(announced)] == []


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("script", sorted(ROOT.glob("docs/examples/*.py")), ids=lambda p: p.stem)
@pytest.mark.slow
def test_the_gallery_without_the_senate_file(script, figures, capsys):
    runpy.run_path(str(script))
    assert figures.get_fignums()
    assert ("simulated data" in capsys.readouterr().out) == ("paper" in script.stem)


def test_the_reference_is_complete_and_the_readmes_links_work():
    listed = set(re.findall(r"\w+", (ROOT / "docs" / "api.rst").read_text()))
    assert {*nxb.__all__, *nxb.datasets.__all__, *nxb.plugin.__all__} - listed <= {"hookimpl"}
    links = re.findall(r"\]\((docs/[^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []


@pytest.mark.parametrize("name", sorted({*nxb.__all__} - {"datasets"}))
def test_a_docstring_is_whole_in_the_source_and_names_every_parameter(name):
    public = getattr(nxb, name)
    written = ast.get_docstring(ast.parse(inspect.getsource(public)).body[0])
    assert written == inspect.getdoc(public)
    if inspect.isfunction(public):
        heads = re.findall(r"^\**(\w[\w, ]*)(?: : .*)?$", written, re.MULTILINE)
        described = set(re.findall(r"\w+", " ".join(heads)))
        assert set(inspect.signature(public).parameters) - described == set()


@pytest.mark.parametrize(
    "public",
    [f for m in (nxb, nxb.datasets) for n in m.__all__ if inspect.isfunction(f := getattr(m, n))],
    ids=lambda function: function.__name__,
)
def test_every_function_has_an_example_and_points_to_others(public):
    assert "\nExamples\n--------\n>>> " in inspect.getdoc(public)
    related = re.search(r"\nSee Also\n-+\n(.*?)\n\n", inspect.getdoc(public), re.DOTALL)[1]
    for name in ", ".join(re.findall(r"^(\S.*?) :", related, re.MULTILINE)).split(", "):
        assert name in {*nxb.__all__, *nxb.datasets.__all__} or pkgutil.resolve_name(name)
