"""The same three papers, as each kind of bibliography holds them."""

import io

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_backbone as nxb
from tests.adapters.files.test_formats import FILES, pairs, refused
from tests.support import memberships

TEXTS = {
    "ris": """\
Provider: a library
TY  - JOUR
T1  - On moss
  and fog
A1  - Lind, A
A1  - Müller, B
A2  - Editor, E
Y1  - 2020/03/01/
JO  - Bogs
KW  - moss
fog
ER  -

2.
TY  - JOUR
TI  - Editorial
AU  - Müller, B
KW  - Fog; peat
ER  -
TY  - JOUR
TI  - Editorial
PY  - 2021
""",
    "wos": """\
FN An export
VR 1.0
PT J
AU Lind, A
   Müller, B
TI On moss
   and fog
SO Bogs
DE moss;
   fog
CR Noor C, 1990, MIRES, V1, DOI 10.1/a;b
   Oak D, 1991, FENS
PY 2020
ER

EF\ufeffFN An export
VR 1.0
PT J
AU MÜLLER, B
TI Editorial
DE Fog; peat
CR OAK D, 1991, FENS
ER

PT J
AU [Anonymous]
TI Editorial
ER

EF""",
    "medline": """
PMID- 1
DP  - 2020 Mar 1
TI  - On moss
      and fog
AU  - Lind, A
AU  - Müller, B
JT  - Bogs
MH  - *moss/growth
MH  - fog

PMID- 2
TI  - Editorial
AU  - Müller, B
OT  - Fog
OT  - peat

PMID- 3
TI  - Editorial
""",
    "bibtex": r"""% An export
@string{bogs = "Bogs"}
@Article{a, Author = {A Lind and M{\"u}ller, B and others}, title = {On {moss}
  and fog}, journal = bogs, year = 2020, keywords = {moss, fog}}
@article{a, author = "B M\"{u}ller", title = {Editorial}, keywords = {Fog; peat}}
@misc{c, title = {Editorial}}
""",
}
MOSS = "On moss and fog"


@pytest.mark.parametrize("name", ["refs.ris", "refs.bib", "refs_wos.txt", "refs_medline.txt"])
def test_small_files(name):
    assert list(map(len, memberships(nxb.read_bipartite(FILES / name)))) == [3, 2, 4]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("kind", TEXTS)
def test_authors_and_keywords(kind, end):
    text = TEXTS[kind].replace("\n", end)
    B = nxb.read_bipartite(io.StringIO(text))
    _, papers, found = memberships(B)
    assert found == {("Lind, A", MOSS), ("Müller, B", MOSS), ("Müller, B", "Editorial")}
    assert len(papers) == 3
    assert B.nodes[MOSS] == {"bipartite": 1, "year": 2020, "journal": "Bogs"}
    keywords = {("moss", MOSS), ("fog", MOSS), ("fog", "Editorial"), ("peat", "Editorial")}
    assert pairs(io.StringIO(text), source="keywords") == keywords
    assert len(pairs(io.StringIO(text), where={"year": 2020})) == 2
    assert len(pairs(io.StringIO(text), missing_values=["Lind, A"])) == 2
    assert len(pairs(io.StringIO(text), period="year", missing="drop")) == 2
    assert len(pairs(io.StringIO(text), target="keywords")) == 5


@pytest.mark.parametrize("kind", TEXTS)
def test_a_repeated_record_counts_once(kind):
    assert pairs(io.StringIO(TEXTS[kind] + "\n" + TEXTS[kind])) == pairs(io.StringIO(TEXTS[kind]))


@pytest.mark.parametrize("kind", TEXTS)
def test_what_a_word_processor_leaves(kind):
    text = TEXTS[kind].replace(" and ", "\xa0and ").replace("TI  - ", "TI \xa0\u2013 ")
    assert pairs(io.StringIO(text)) == pairs(io.StringIO(TEXTS[kind]))


def test_references():
    B = nxb.read_bipartite(io.StringIO(TEXTS["wos"]), source="paper", target="references")
    assert list(nxb.project(B).edges) == [(MOSS, "Editorial")]
    assert (len(B.edges), B.nodes[MOSS]["year"]) == (3, 2020)
    refused(FILES / "refs.ris", "no record has 'references'.*'authors'", source="references")


def test_damage_is_not_passed_over():
    refused(io.StringIO(TEXTS["bibtex"].replace("{moss}", "{moss")), "line 3.*braces")
    refused(io.StringIO(TEXTS["ris"].replace("2.\nTY  - JOUR", "")), "line 15: TI stands outside")
    refused(io.StringIO("a,b\n"), "no record of ris", format="ris")


def test_a_table_that_quotes_a_record_is_a_table():
    text = 'author,paper,cite\nAsh,P,"\n@book{k, title={P}}\nTY  - BOOK"\n'
    assert pairs(io.StringIO(text), source="author", target="paper") == {("Ash", "P")}


@given(st.lists(st.sets(st.sampled_from(["Ash, A", "de Bo, B", "Ñu, C"]), min_size=1), min_size=1))
def test_any_papers_read_back(papers):
    expected = {(name, f"P{n}") for n, names in enumerate(papers) for name in names}
    for start, between, end in (
        ("TY  - JOUR\nTI  - P%d\nAU  - ", "\nAU  - ", "\nER  - \n"),
        ("PT J\nTI P%d\nAU ", "\n   ", "\nER\n"),
        ("@book{k, title={P%d}, author={", " and ", "}}\n"),
    ):
        text = "".join(start % n + between.join(names) + end for n, names in enumerate(papers))
        assert pairs(io.StringIO(text)) == expected


def test_a_paper_without_members_keeps_its_year():
    B = nxb.read_bipartite(io.StringIO(TEXTS["ris"]))
    assert [B.nodes[node]["year"] for node in nx.isolates(B)] == [2021]
    turned = nxb.read_bipartite(io.StringIO(TEXTS["ris"]), source="paper", target="authors")
    assert [turned.nodes[node]["year"] for node in nx.isolates(turned)] == [2021]


def test_an_address_makes_no_second_author():
    text = TEXTS["ris"].replace("AU  - Müller, B", "AU  - Müller, B (b@example.org)")
    assert memberships(nxb.read_bipartite(io.StringIO(text)))[0] == ["Lind, A", "Müller, B"]


def test_lists_on_both_sides_are_named():
    record = "TY  - JOUR\nTI  - {0}\nAU  - a{0}\nAU  - b{1}\nKW  - x{0}; y{1}\nER  -\n"
    text = "".join(record.format(k, k % 3) for k in range(9))
    with pytest.raises(nxb.FileFormatError, match="both sides hold lists"):
        nxb.read_bipartite(io.StringIO(text), source="keywords", target="authors")
    assert (
        len(pairs(io.StringIO(text), source="keywords", target="authors", layout="edgelist")) == 30
    )


@pytest.mark.parametrize(
    "text",
    [
        '@string{Ash = "Ash, A"}\n@book{k, title = "P" # {1}, author = ash # " and Bo, B"}',
        "@book{k, title={P1}, % checked\n author={Ash, A and Bo, B},\n% author={Cy, C},\n}",
        "@book\n{k, title={P1}, note={x = 1 # 2}, author={Ash, A and Bo, B}}",
        "TY  - JOUR\n TI  - P1\n AU  - Ash, A\n AU  - Bo, B\nER  -",
        "TY  - JOUR\nTI  - P1\nAU  - Ash, A\nAU  -Bo, B\nPY  -2020\nER  -",
        "TY  - JOUR\nTI  - P1\nAU  - Ash, A\nAU  - Bo, B\nPMID  - 12\nER  -",
        "TY  - JOUR\nTI  - P1\nA1  - Ash, A\nAU  - Bo, B\nER  -",
        "TY  - JOUR\nTI  - P1\nAU  - Ash, A; Bo, B\nER  -",
    ],
)
def test_records_as_people_keep_them(text):
    assert pairs(io.StringIO(text)) == {("Ash, A", "P1"), ("Bo, B", "P1")}


def test_a_lost_comma_loses_no_authors():
    refused(io.StringIO(TEXTS["bibtex"] + "@book{k, title={P} author={Ash, A}}"), "commas")


@pytest.mark.parametrize("names", ["Ash, A; Bo, B", "A Ash, B Bo, C Cy", "Ash, A., Bo, B."])
def test_authors_without_and(names):
    with pytest.raises(nxb.FileFormatError, match="line 1: .* seems to be several"):
        nxb.read_bipartite(io.StringIO(f"@book{{k, title={{P}}, author={{{names}}}}}"))
    text = f"@book{{k, title={{P}}, author={{{{{names}}} and Ash, Jr., A}}}}"
    assert len(pairs(io.StringIO(text))) == 2


def test_an_entity_parts_no_name():
    text = "TY  - JOUR\nTI  - P\nAU  - M&uuml;ller, B\nAU  - R&D&reg Group\nER  -"
    assert pairs(io.StringIO(text)) == {("Müller, B", "P"), ("R&D&reg Group", "P")}


def test_accents_are_decoded_before_names_are_parted():
    agents, papers, found = memberships(nxb.read_bipartite(FILES / "accents.bib"))
    assert (agents, len(found)) == (["Álvarez, A", "Muñoz, M", "Ørn, B"], 5)
    assert papers == ["On moss, see the atlas", "On ferns"]


def test_a_blank_title_hides_no_other():
    assert pairs(io.StringIO("TY  - JOUR\nTI  - \nT1  - P\nAU  - Ash\nER  -")) == {("Ash", "P")}
