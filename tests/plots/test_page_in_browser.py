"""The page, operated in headless Chromium. What is drawn is read back from the picture itself.

NX_BACKBONE_BROWSER names the browser's program; when it is set, nothing here skips.
"""

import csv
import io
import os
import re
import shutil
from contextlib import contextmanager
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.image import imread
from scipy.spatial.distance import cdist

import nx_backbone as nxb
from tests.support import planted, signs_of

pytestmark = pytest.mark.filterwarnings("ignore::nx_backbone.BackboneWarning")
PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
AGENT, ARTIFACT = "</script><b>x &amp; $data", '<a href="page.html">é</a><!--'
GROUP, TITLE = "<i>red</i>", '</title><u>"T"'
FORMULA, EVELYN = '=1+1, "é"', "Evelyn Jefferson"
LABELS = {"Flora Price": AGENT, "E11": ARTIFACT, "Nora Fayette": FORMULA}
B = nx.relabel_nodes(nx.davis_southern_women_graph(), LABELS)
WOMEN = [node for node, side in B.nodes(data="bipartite") if side == 0]
NEGATIVE = "#7b3fb5"
LAPTOP, PHONE = {"width": 1200, "height": 800}, {"width": 390, "height": 750}
FDSM = {"model": "fdsm"}
TOUCH = {"viewport": PHONE, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("NX_BACKBONE_BROWSER")
    give_up = pytest.fail if named else pytest.skip
    program = next(filter(None, map(shutil.which, [named] if named else PROGRAMS)), None)
    if program is None:
        give_up("needs Chromium, on PATH or named by NX_BACKBONE_BROWSER")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("needs playwright, from the extra [browser]")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-gpu"])


@contextmanager
def opened(browser, path, **device):
    """Yield the page, which must ask for nothing but itself, and must report no error."""
    device = {"viewport": LAPTOP, "reduced_motion": "reduce", **device}
    page = browser.new_page(offline=True, **device)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url.partition("#")[0]))
    page.on("pageerror", lambda error: errors.append(error))
    # A request that the page's own policy blocks shows only here.
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert (set(requests), errors) == ({path.as_uri()}, [])


@pytest.fixture(scope="module")
def explorer():
    groups = {woman: GROUP if place < 9 else "blue" for place, woman in enumerate(WOMEN)}
    options = {"alpha": 0.25, "correction": None, "title": TITLE, "show_artifacts": True}
    return nxb.explore(B, groups, names=("woman", "event"), **options)


@pytest.fixture(scope="module")
def file(explorer, tmp_path_factory):
    explorer.save(path := tmp_path_factory.mktemp("saved") / "page.html")
    return path


@pytest.fixture(scope="module")
def saved(browser, file):
    with opened(browser, file, permissions=["clipboard-read"]) as page:
        yield page


@pytest.fixture
def page(saved):
    """The page with its controls as they began."""
    saved.evaluate("history.replaceState(null, '', '#')")
    saved.reload()
    yield settle(saved)
    settle(saved)


def settle(page):
    page.wait_for_function("() => document.body.ariaBusy === 'false'")
    return page


def places(page):
    """Each node's place within the picture, in pixels."""
    read = "all => all.map(dot => ['cx', 'cy'].map(name => Number(dot.getAttribute(name))))"
    return np.array(settle(page).eval_on_selector_all("#dots circle", read))


def drawn(page, names=WOMEN, layer="#edges"):
    """The sign of each line in the picture, by the names of the nodes at its ends."""
    read = "all => all.map(path => ['d', 'stroke'].map(name => path.getAttribute(name)))"
    at, signs = places(page), {}
    for path, colour in page.eval_on_selector_all(f"{layer} path", read):
        apart = cdist(np.array(re.findall(r"-?[\d.]+", path), dtype=float).reshape(-1, 2), at)
        assert apart.min(axis=1).max() < 1
        for u, v in apart.argmin(axis=1).reshape(-1, 2):
            signs[frozenset((names[u], names[v]))] = -1 if colour == NEGATIVE else 1
    return signs


def on_screen(page, *nodes):
    """The point in the middle of these nodes."""
    at, box = places(page), page.locator("#picture").bounding_box()
    return at[list(map(WOMEN.index, nodes))].mean(axis=0) + np.array([box["x"], box["y"]])


def spread(page):
    return np.ptp(places(page)[:, 0])


def is_in_sight(page, selector):
    """Whether its middle is on the screen, and nothing covers it."""
    return page.locator(selector).evaluate("""found => {
        const {x, y, width, height} = found.getBoundingClientRect();
        return found.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }""")


def swipe(page, starts, moves):
    screen = page.context.new_cdp_session(page)
    for k, kind in enumerate(["touchStart", *["touchMove"] * 5]):
        points = np.add(starts, np.multiply(moves, k / 5))
        fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def downloaded(page, button):
    with page.expect_download() as started:
        settle(page).click(button)
    return started.value.path().read_bytes()


def backbone(data=B, correction=None, **options):
    return nxb.backbone(data, correction=correction, **options)


def assert_shows(page, **options):
    G = backbone(**options)
    assert drawn(page) == signs_of(G)
    assert int(page.inner_text("#kept")) == G.number_of_edges()
    assert float(page.inner_text("#chance")) == float(f"{G.graph['chance_edges']:.2g}")
    assert page.is_visible("#cautions") == (G.graph.get("caveats", "empty") != "empty")
    assert nx.utils.graphs_equal(eval(page.inner_text("#call")), G)


def test_every_model_on_one_layout(page):
    before = places(page)
    assert_shows(page, **FDSM, alpha=0.25)
    for model in ("fixed_fill", "fixed_column", "hypergeometric", "sdsm"):
        page.check(f"[value={model}]")
        assert_shows(page, model=model, alpha=0.25)
        assert (places(page) == before).all()
    assert "stochastic degree" in page.inner_text("#about")
    assert "fixed degree" not in page.inner_text("#about")


def test_the_words_follow_the_view(page):
    assert page.inner_text("#drawn").startswith(
        "Each dot is a woman; a line joins allies, two who share more events than chance gives. A "
        "violet line"
    )
    assert page.inner_text("#sizes") == "18 women and 14 events"
    assert "1 time in 4" in page.inner_text("#alpha-words")
    page.select_option("#correction", label="No false line (Holm)")
    page.uncheck("#signed")
    assert "even one lucky line is at most 25%" in settle(page).inner_text("#correction-words")
    assert "violet" not in page.inner_text("#drawn")
    assert page.locator("[title]").count() == 0


def test_the_tour_starts_from_a_hairball_and_leads_to_the_opponents(page):
    def apart():
        """How far the two sets of women lie from each other, against their own spread."""
        distance = cdist(*[places(page)] * 2)
        return distance[:7, 10:15].mean() / (
            distance[:7, :7].mean() + distance[10:15, 10:15].mean()
        )

    last = places(page)
    page.click("#next")
    mixed = apart()
    assert set(drawn(page)) == set(map(frozenset, nxb.project(B).edges))
    page.click("#next")
    assert drawn(page) == signs_of(nxb.threshold(B, upper=2))
    page.click("#next")
    assert_shows(page, **FDSM, alpha=0.25, signed=False)
    assert apart() == pytest.approx(mixed, rel=0.002)
    page.emulate_media(reduced_motion="no-preference")
    page.evaluate("""() => {
        window.seen = new Set();
        const dots = document.getElementById("dots");
        new MutationObserver(() => seen.add(dots.innerHTML)).observe(dots, {childList: true});
    }""")
    page.click("#next")
    assert_shows(page, **FDSM, alpha=0.25, signed=False)
    page.emulate_media(reduced_motion="reduce")
    assert page.evaluate("seen.size") > 4
    assert apart() > 1.2 * mixed
    page.click("#next")
    assert_shows(page, **FDSM, alpha=0.25)
    assert (places(page) == last).all()
    page.click("#back")
    assert settle(page).inner_text("#step").startswith("4 of 6")


def test_the_tour_ends_with_the_direct_ties(browser, tmp_path):
    data = planted()
    data[1, :90] = data[0, :90]
    nxb.explore(data).save(tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html") as page:
        for _ in range(6):
            settle(page).click("#next")
        assert "Given all the others, 1 pair remains" in settle(page).inner_text("#step")
        assert drawn(page) == {frozenset(WOMEN[:2]): 1}  # `drawn` names the dots by their order
        assert 'direct=True, alpha=0.05, correction="bh"' in page.inner_text("body")


def test_an_empty_view_suggests_the_next_step(page):
    assert not page.is_visible("#hint")
    page.check("[value=sdsm]")
    page.fill("#alpha", "15")
    assert not drawn(page)
    page.click("#hint button >> text=Try FDSM")
    assert_shows(page, **FDSM)
    page.uncheck("#signed")
    settle(page).click("#hint button >> text=Try opponents")
    page.fill("#alpha", "0")
    settle(page).click("#hint >> text=Try alpha 0.05")
    assert_shows(page, **FDSM)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """The page without options."""
    nxb.explore(B).save(path := tmp_path_factory.mktemp("plain") / "page.html")
    return path


def test_an_empty_view_says_what_no_correction_would_keep(browser, plain):
    with opened(browser, plain) as page:
        assert_shows(page, correction="auto")
        for correction in ("bh", "holm"):
            page.select_option("#correction", correction)
            assert settle(page).inner_text("#hint-words") == (
                "No pair passes this test. Without a correction it keeps 9 pairs, where chance "
                "alone would give 1.1."
            )
        page.check("[value=sdsm]")
        assert "keeps 0 pairs" in settle(page).inner_text("#hint-words")
        page.click("#hint >> text=Try FDSM and no correction")
        assert_shows(page)


def test_an_empty_view_of_noise_promises_nothing(browser, tmp_path):
    nxb.explore(np.random.default_rng(0).random((25, 80)) < 0.3).save(tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html") as page:
        assert "No more lenient test here adds much" in settle(page).inner_text("#hint")


def test_without_artifacts_the_tour_and_a_pairs_evidence_still_teach(browser, plain):
    with opened(browser, plain) as page:
        for _ in range(3):
            settle(page).click("#next")
        assert_shows(page, signed=False)
        assert "A correction would keep 0, so it is off." in page.inner_text("#step")
        page.mouse.click(*on_screen(page, "Katherina Rogers", "Sylvia Avondale"))
        assert page.locator("#pair .bar").first.inner_text().split() == ["Shared", "6"]
        assert page.locator("#pair tr").count() == 7
        assert "show_artifacts=True" in page.inner_text("#pair")
        assert page.locator("#pair li").count() == 0


@pytest.mark.parametrize(("clicks", "control"), [(1, "#least"), (3, "#alpha"), (4, "#arranged")])
def test_the_tour_waits_while_the_view_is_not_its_own(page, clicks, control):
    for _ in range(clicks):
        settle(page).click("#next")
    lines, words = drawn(page), page.inner_text("#step")
    page.press(control, "Space" if control == "#arranged" else "End")
    assert settle(page).inner_text("#step").startswith("You changed the view")
    page.click("text=Resume the tour")
    assert (drawn(page), page.inner_text("#step")) == (lines, words)


def test_a_bookmark_works_in_an_open_tab_and_a_button_undoes_it(page):
    opening, words = places(page), page.inner_text("body")
    page.check("[value=sdsm]")
    page.select_option("#first", label=EVELYN)
    page.press("#picture", "+")
    marked, address = places(page), page.evaluate("location.href")
    page.click("text=Opening view")
    assert (places(page) == opening).all()
    assert page.inner_text("body") == words
    page.goto(address)
    page.wait_for_selector("[value=sdsm]:checked")
    assert (places(page) == marked).all()
    assert page.inner_text("#first :checked") == EVELYN


def test_whoever_is_chosen_from_a_list_comes_into_the_frame(page):
    def are_inside(*women):
        at, box = (
            places(page)[list(map(WOMEN.index, women))],
            page.locator("#picture").bounding_box(),
        )
        return ((at > 0) & (at < [box["width"], box["height"]])).all()

    for _ in range(4):
        page.press("#picture", "+")
    assert not are_inside(EVELYN)
    page.select_option("#first", label=EVELYN)
    assert are_inside(EVELYN)
    assert not are_inside(FORMULA)
    page.get_by_role("button", name=FORMULA).click()
    assert are_inside(EVELYN, FORMULA)


def test_tab_stops_once_in_a_list_and_the_arrows_move_within_it(page):
    page.check("[value=projection]")
    settle(page).select_option("#first", label=EVELYN)
    listed = page.locator("#agent .positive button").all_inner_texts()
    page.focus("#agent .positive summary")
    for key in ("Tab", "ArrowDown", "ArrowDown", "Enter", "Tab"):
        page.keyboard.press(key)
    assert page.inner_text("#pair h2") == f"{EVELYN} and {listed[2]}"
    assert page.inner_text(":focus") == "No line"


@pytest.mark.parametrize("which", ["file", "plain"])
def test_the_legend_has_the_colours_of_the_lines(browser, request, which):
    with opened(browser, request.getfixturevalue(which)) as page:
        settle(page).select_option("#correction", "none")
        page.fill("#alpha", page.get_attribute("#alpha", "max"))
        read = "all => all.map(path => path.getAttribute('stroke'))"
        lines, legend = (
            settle(page).eval_on_selector_all(f"#{x} path", read) for x in ("edges", "legend")
        )
        assert set(lines) == set(legend)


def test_a_chosen_agent_has_her_allies_and_opponents_by_strength(page):
    own = backbone(B, **FDSM, alpha=0.25)[EVELYN]
    page.uncheck("#show-names")
    page.mouse.click(*on_screen(page, EVELYN))
    signs = {frozenset((EVELYN, other)): own[other]["sign"] for other in own}
    assert drawn(page, layer="#own") == signs
    assert page.locator("#names text").all_text_contents() == [EVELYN]
    for kind, sign in [("positive", 1), ("negative", -1)]:
        listed = page.locator(f"#agent .{kind} button").all_inner_texts()
        assert set(listed) == {other for other in own if own[other]["sign"] == sign}
        strength = [abs(own[other]["z"]) for other in listed]
        assert strength == pytest.approx(sorted(strength, reverse=True))


def test_a_click_on_her_edge_chooses_a_pair_with_her(page):
    page.check("[value=projection]")
    page.select_option("#first", label=EVELYN)
    dots = np.array([on_screen(page, woman) for woman in WOMEN])
    middles = (dots[0] + dots[1:]) / 2 + 3  # no hand is exact
    for middle in middles[cdist(middles, dots).min(axis=1) > 12]:
        page.mouse.click(*middle)
        assert page.inner_text("#pair h2").startswith(f"{EVELYN} and")
    page.mouse.click(*dots[WOMEN.index(FORMULA)])
    assert page.inner_text("#pair h2") == f"{EVELYN} and {FORMULA}"
    page.mouse.click(*dots[WOMEN.index(FORMULA)])
    assert page.inner_text("#first :checked") == FORMULA
    page.keyboard.press("Escape")
    assert not drawn(page, layer="#own")


def test_the_table_says_when_the_correction_decides(page):
    page.fill("#alpha", "15")
    page.select_option("#correction", "holm")
    settle(page).select_option("#first", label=EVELYN)
    page.click("#agent .none summary")
    page.get_by_role("button", name=FORMULA).click()
    *_, p, verdict = page.locator("#pair .current td").all_inner_texts()
    assert (float(p) < 0.05, verdict) == (True, "none after correction")
    assert "the verdict is corrected" in page.inner_text("#pair")


def test_strata_affinity_and_a_p_value_next_to_alpha(browser, tmp_path):
    halves = {event: "early" if k < 7 else "late" for k, event in enumerate(B.graph["bottom"])}
    halves[ARTIFACT] = halves.pop("E11")
    nx.set_node_attributes(H := B.copy(), halves, "half")
    options = {"model": "hypergeometric", "strata": "half", "affinity": True}
    edge = backbone(H, **options, alpha=0.9).edges[EVELYN, FORMULA]
    alpha = edge["p_value"] * 0.9999
    nxb.explore(H, **options, alpha=alpha, correction=None, show_artifacts=True).save(
        path := tmp_path / "page.html"
    )
    with opened(browser, path) as page:
        assert drawn(page) == signs_of(backbone(H, **options, alpha=alpha))
        page.select_option("#first", label=EVELYN)
        page.click("#agent .none summary")
        page.get_by_role("button", name=FORMULA).click()
        title, _, p, verdict = page.locator("#pair .current td").all_inner_texts()
        assert (title, verdict) == ("Hypergeometric within half", "none")
        assert float(f"{edge['p_value']:.2g}") < alpha < float(p)
        assert f"Affinity {edge['affinity']:.2f}" in page.inner_text("#pair")
        assert page.locator("#pair h3").all_inner_texts() == ["early: 1", "late: 1"]
        listed = page.locator("#agent .none td:last-child").all_text_contents()
        assert (sizes := [abs(float(x)) for x in listed]) == sorted(sizes, reverse=True)
        assert sizes[0] > sizes[-1]


def test_allies_are_together_both_without_and_with_a_condition(browser, tmp_path):
    def apart():
        """How far the parties lie from each other, against their own spread."""
        distance = cdist(*[places(page)] * 2)
        return distance[:15, 15:].mean() / distance[:15, :15].mean()

    parties = nxb.datasets.legislature((15, 15), bills=800)
    nxb.explore(parties, model="fdsm", strata="home").save(path := tmp_path / "page.html")
    with opened(browser, path) as page:
        assert apart() < 1.4
        page.check("[value=fdsm]")
        assert apart() > 2


def test_the_keyboard_alone_works_the_controls(page):
    page.focus("[value=fdsm]")
    for key in ("ArrowLeft", "ArrowLeft", "Tab", "End"):
        page.keyboard.press(key)
    assert_shows(page, model="hypergeometric", alpha=0.5)
    for key in ("Tab", "ArrowDown"):
        page.keyboard.press(key)
    assert_shows(page, model="hypergeometric", alpha=0.5, correction="discrete_bh")
    for key in ("Tab", "Space"):
        page.keyboard.press(key)
    assert_shows(page, model="hypergeometric", alpha=0.5, correction="discrete_bh", signed=False)
    page.focus("#first")
    page.keyboard.type("Oli")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert f"Olivia Carleton and {AGENT}" in page.inner_text("#pair")


def test_the_keyboard_and_the_wheel_move_the_picture(page):
    before, width = places(page), spread(page)
    page.focus("#picture")
    for key in ("ArrowLeft", "ArrowDown"):
        page.keyboard.press(key)
    assert places(page) == pytest.approx(before + np.array([40, -40]), abs=0.11)
    page.keyboard.press("+")
    assert spread(page) == pytest.approx(1.5 * width, abs=0.3)
    page.keyboard.press("0")
    assert (places(page) == before).all()
    page.mouse.move(*(under := on_screen(page, "Ruth DeSand")))
    page.mouse.wheel(0, -200)
    page.wait_for_selector("#tooltip", state="hidden")
    assert spread(page) > 1.3 * width
    assert on_screen(page, "Ruth DeSand") == pytest.approx(under, abs=1)


def test_a_reload_and_a_resize_keep_the_view(page):
    def seen():
        """The nodes' places from the middle of the picture, in units of their spread."""
        box = settle(page).locator("#picture").bounding_box()
        return (places(page) - np.array([box["width"], box["height"]]) / 2) / spread(page)

    page.check("[value=sdsm]")
    page.fill("#alpha", "21")
    for key in ("+", "+", "ArrowUp", "ArrowLeft"):
        page.press("#picture", key)
    page.select_option("#first", label=EVELYN)
    page.locator("#agent .negative button").first.click()
    before, shape, words = places(page), seen(), page.inner_text("body")
    page.reload()
    assert (places(page) == before).all()
    assert page.inner_text("body") == words
    page.set_viewport_size({"width": 900, "height": 800})
    page.wait_for_function("() => picture.viewBox.baseVal.width == picture.clientWidth")
    after, width = seen(), spread(page) / page.locator("#picture").bounding_box()["width"]
    page.set_viewport_size(LAPTOP)
    assert after == pytest.approx(shape, abs=0.002)
    assert width > 1


@pytest.mark.parametrize(
    ("old", "new"), [("stamp=", "stamp=1"), ("model=sdsm", "model=x&pair=-3&zoom=z&correction=")]
)
def test_the_address_of_another_page_or_a_mistyped_one(page, old, new):
    page.check("[value=sdsm]")
    address = settle(page).evaluate("location.hash")
    page.evaluate("to => history.replaceState(null, '', to)", address.replace(old, new))
    page.reload()
    assert_shows(page, **FDSM, alpha=0.25)


def test_fingers_on_a_phone(browser, file):
    with opened(browser, file, **TOUCH) as page:
        assert settle(page).evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        page.touchscreen.tap(*on_screen(page, AGENT) + 6)
        assert page.inner_text("#first :checked") == AGENT
        page.touchscreen.tap(*on_screen(page, AGENT, "Olivia Carleton"))
        assert page.inner_text("#pair h2") == f"{AGENT} and Olivia Carleton"
        width, (x, y) = spread(page), on_screen(page, *WOMEN)
        swipe(page, [(x - 30, y), (x + 30, y)], [(-60, 0), (60, 0)])
        assert spread(page) == pytest.approx(3 * width, rel=0.05)
        assert page.inner_text("#first :checked") == AGENT


def test_one_finger_scrolls_the_page_and_leaves_the_picture_alone(browser, file):
    with opened(browser, file, **TOUCH) as page:
        before = places(page)
        for move in [(60, 0), (0, -150)]:
            swipe(page, [on_screen(page, *WOMEN)], [move])
        page.wait_for_function("() => scrollY > 50")
        assert (places(page) == before).all()


def test_a_tapped_line_shows_its_evidence_on_a_phones_screen(browser, file):
    with opened(browser, file, **TOUCH) as page:
        page.touchscreen.tap(*on_screen(page, AGENT, "Olivia Carleton"))
        assert AGENT in settle(page).inner_text("#pair h2")
        for part in ("#pair h2", "#pair .bar + .bar", "#pair .current"):
            assert is_in_sight(page, part)


@pytest.mark.parametrize("device", [TOUCH, {"viewport": {"width": 1366, "height": 650}}])
def test_the_counts_are_in_sight_while_alpha_moves(browser, file, device):
    with opened(browser, file, **device) as page:
        settle(page).select_option("#first", label=EVELYN)
        page.locator("#agent .negative button").first.click()
        page.locator("#alpha").scroll_into_view_if_needed()
        page.fill("#alpha", "15")
        assert settle(page).inner_text("#alpha-counts") == "9 lines, 1.1 by chance"
        assert is_in_sight(page, "#alpha")
        assert is_in_sight(page, "#alpha-counts")


@pytest.mark.parametrize("size", [(1366, 600), (800, 860)], ids=["laptop", "notebook"])
def test_the_controls_of_many_models_are_neither_cut_off_nor_covered(browser, tmp_path, size):
    small = nxb.datasets.legislature((10, 10), bills=200)
    nxb.explore(small, strata="home").save(path := tmp_path / "page.html")
    with opened(browser, path, viewport=dict(zip(LAPTOP, size, strict=True))) as page:
        floor = settle(page).locator("footer").bounding_box()["y"]
        for last in ("#trust", "#signed"):
            box = page.locator(last).bounding_box()
            assert box["y"] + box["height"] <= floor


def test_a_chosen_name_at_the_frame_leaves_its_dot_in_sight(browser, tmp_path):
    her = "Katherina Rogers"
    in_the_way = {woman: [(1, -0.09), (0.65, 0)][k % 2] for k, woman in enumerate(WOMEN)}
    pos = in_the_way | {her: (1, 0), EVELYN: (1, 0.1), AGENT: (-1, 0)}
    nxb.explore(B, model="projection", pos=pos).save(path := tmp_path / "page.html")
    with opened(browser, path) as page:
        page.select_option("#first", label=EVELYN)
        page.get_by_role("button", name=her).click()
        x, y = on_screen(page, her)
        box = page.locator("#names text", has_text=her).bounding_box()
        assert not (0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"])


def test_an_a4_sheet_holds_every_node(page):
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1
    # As in printing, the script gets no turn to draw again for the 180 mm between the margins.
    settle(page).evaluate("() => { requestAnimationFrame = () => 1; }")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1009})
    read = "all => all.map(each => each.getBoundingClientRect().toJSON())"
    frame, *dots = page.eval_on_selector_all("#stage, #dots circle", read)
    is_tidy = page.is_visible("#call") and not page.is_visible("#save-png")
    page.emulate_media(media="null")
    page.set_viewport_size(LAPTOP)
    page.reload()
    assert is_tidy
    left, right = min(dot["left"] for dot in dots), max(dot["right"] for dot in dots)
    assert 0 <= frame["left"] < left < 680 / 4 < 3 * 680 / 4 < right < frame["right"] <= 680
    assert all(frame["top"] < dot["top"] < dot["bottom"] < frame["bottom"] for dot in dots)


def test_the_saved_edges_are_those_that_write_gives(page, tmp_path):
    def rows(content):
        assert content.startswith(b"\xef\xbb\xbf")
        table = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        return {frozenset((row["source"], row["target"])): row for row in table}

    nxb.write(backbone(B, **FDSM, alpha=0.25), tmp_path / "own.csv")
    own, found = rows((tmp_path / "own.csv").read_bytes()), rows(downloaded(page, "#save-csv"))
    assert found.keys() == own.keys()
    for pair, row in found.items():
        assert row["p_uncorrected"] == f"{float(own[pair]['p_value']):.5g}"
        for name in ("sign", "weight", "observed", "expected", "z"):
            assert float(row[name]) == pytest.approx(float(own[pair][name]), rel=1e-5)
    assert frozenset((EVELYN, f"'{FORMULA}")) in found


def test_saving_the_picture_and_copying_the_call(page):
    picture = ElementTree.fromstring(downloaded(page, "#save-svg"))
    assert len(picture.findall(".//*[@id='dots']/*")) == len(WOMEN)
    texts = set(picture.itertext())
    assert {AGENT, GROUP, TITLE, "opponents (negative edge)"} <= texts
    pixels = imread(io.BytesIO(downloaded(page, "#save-png")))
    x, y = (3 * places(page)[0]).astype(int)
    colour = page.get_attribute("#dots circle", "fill")
    assert "#" + bytes(np.rint(255 * pixels[y, x, :3]).astype(np.uint8)).hex() == colour
    page.click("#copy")
    assert page.evaluate("navigator.clipboard.readText()") == page.inner_text("#call")


def test_dragging_alpha(page):
    box = page.locator("#alpha").bounding_box()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2, steps=4)
    alpha = float(settle(page).inner_text("#alpha-value"))
    assert 0.01 < alpha < 0.1
    assert_shows(page, **FDSM, alpha=alpha)
    page.mouse.up()


def test_the_projection_and_its_threshold(page):
    page.check("[value=projection]")
    assert set(drawn(page)) == set(map(frozenset, nxb.project(B).edges))
    assert not page.is_visible("#chance")
    page.fill("#least", "3")
    assert drawn(page) == signs_of(nxb.threshold(B, upper=3))
    assert page.inner_text("#call") == "nxb.threshold(B, upper=3)"


def test_pointing_at_an_edge_after_a_zoom_and_a_pan(page):
    pair = ("Olivia Carleton", AGENT)
    edge = nxb.fdsm(B, method="analytic").edges[pair]
    before = on_screen(page, *pair)
    page.click("#zoom-in")
    page.mouse.move(700, 400)
    page.mouse.down()
    page.mouse.move(500, 480, steps=2)
    page.mouse.up()
    assert np.linalg.norm(on_screen(page, *pair) - before) > 20
    page.mouse.move(*on_screen(page, *pair))
    shown = " ".join(page.inner_text("#tooltip").split())
    assert f"Shared 2 By chance {edge['expected']:.2g}" in shown
    assert f"Olivia Carleton and {AGENT}" in shown
    assert ARTIFACT in shown
    page.mouse.click(*on_screen(page, *pair))
    assert page.locator("#pair li").all_inner_texts() == list(nxb.shared_artifacts(B, *pair))
    row = page.locator("#pair .current td").all_inner_texts()
    assert row == ["FDSM", f"{edge['expected']:.2g}", f"{2 * edge['p_upper']:.2g}", "allies"]
    page.click("#zoom-fit")
    assert on_screen(page, *pair) == pytest.approx(before, abs=0.1)


def test_labels_are_text(page):
    page.mouse.move(*on_screen(page, AGENT))
    assert page.inner_text("#tooltip b") == AGENT
    assert AGENT in page.locator("#names text").all_text_contents()
    assert AGENT in page.locator("#first option").all_text_contents()
    assert GROUP in page.inner_text("#legend")
    assert page.inner_text("h1") == page.title() == TITLE
    assert page.locator("a, u").count() == 0


def test_a_house_of_750_is_one_small_file_and_every_line_is_painted(browser, tmp_path):
    # Few bills keep this quick. The last two members are drawn apart, with one line between them.
    rng = np.random.default_rng(0)
    party = np.arange(750)[:, None] % 2 == np.arange(120) % 2
    house = rng.random(party.shape) < np.where(party, 0.6, 0.1)
    house[-2:] = np.arange(120) < 60
    pos = dict(enumerate([*rng.random((748, 2)), (0, 3), (1, 3)]))
    nxb.explore(house, pos=pos).save(path := tmp_path / "page.html")
    assert path.stat().st_size < 20e6
    with opened(browser, path) as page:
        page.set_default_timeout(120_000)
        assert settle(page).inner_text("#kept") == f"{len(nxb.backbone(house).edges):,}"
        assert len(places(page)) == 750
        x, y = places(page)[-2:].mean(axis=0)
        for scale, png in [
            (1, page.locator("#stage").screenshot()),
            (3, downloaded(page, "#save-png")),
        ]:
            pixels = imread(io.BytesIO(png))[:, int(scale * x), :3]
            assert pixels[int(scale * (y - 3)) : int(scale * (y + 4))].min() < 0.99
            assert pixels[int(scale * (y - 10)) : int(scale * (y - 4))].min() == 1


@pytest.fixture
def notebook(browser, explorer, tmp_path):
    other = nxb.explore(B, side=1, model="projection")
    cells = f'<meta charset="utf-8">{explorer._repr_html_()}{other._repr_html_()}'
    (path := tmp_path / "notebook.html").write_text(cells, "utf-8")
    with opened(browser, path) as page:
        yield page


def test_two_pages_in_one_notebook(notebook):
    first, second = (frame.content_frame() for frame in notebook.query_selector_all("iframe"))
    events = nxb.project(B, side=1)
    settle(first).check("[value=hypergeometric]")
    assert_shows(first, model="hypergeometric", alpha=0.25)
    assert first.inner_text("h1") == TITLE
    second.frame_element().scroll_into_view_if_needed()
    assert set(drawn(second, list(events))) == set(map(frozenset, events.edges))
    assert second.inner_text("#step").startswith("1 of 6")
    first.frame_element().scroll_into_view_if_needed()
    with notebook.expect_download():
        first.click("#save-csv")
    first.click("#copy")
    assert first.inner_text("#copy") == "Copied"
