"""A design's page, driven in a browser. What it shows must be what `solve --json` prints."""

import csv
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from browser import opened
from campaigns import BINARY, spansweep
from PIL import Image
from playwright.sync_api import Page, expect

Json = dict[str, Any]
NETWORK = "<img src=x onerror=alert(1)>"
NODES = ["</script><script>alert(2)", "<!--<script>", "'A' & \"B\"", "{{ 1 }}", "E"]
GROUP = "</option><img/src=x/onerror=alert(3)>"
ENDS = [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]
LINKS = [f"</td><img/src={number}>" for number in range(len(ENDS))]
LANES = "all => all.map(lane => [+lane.dataset.route, +lane.dataset.span])"


def solved(folder: Path, *flags: str) -> Json:
    """Draws design.html for a network whose first two spans are a risk group."""
    links = folder / f"{NETWORK}.csv"
    with links.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["link_id", "source", "target", "km", "srlg"])
        for span, (a, b) in enumerate(ENDS):
            group = GROUP if span < 2 else ""
            table.writerow([LINKS[span], NODES[a], NODES[b], 100 + 10 * span, group])
    command = [BINARY, "solve", str(links), "--risk-groups=file", "--json", *flags]
    printed = subprocess.check_output([*command, "--draw", folder / "design.html"])
    design: Json = json.loads(printed)
    return design


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return tmp_path_factory.mktemp("design")


@pytest.fixture(scope="module")
def design(folder: Path) -> Json:
    rates = ["--cuts-per-1000-km=2", "--repair-hours=12"]
    return solved(folder, "--verdicts", "--gravity-total=120", *rates)


@pytest.fixture
def page(folder: Path, design: Json) -> Iterator[Page]:
    with opened(folder, "design.html") as page:
        yield page


def check_routes(page: Page, design: Json, routes: list[Json], cut: list[int]) -> None:
    """The list and the map must both show these routes, and only these."""
    expect(page.locator("#routes b")).to_have_text(
        [
            f"R{number}: {route['flow']} wavelength{'s' * (route['flow'] != 1)}"
            for number, route in enumerate(routes, 1)
        ]
    )
    for route, words in zip(routes, page.locator("#routes span").all(), strict=True):
        stops = [route.get("source") or design["spans"][route["failed"]]["source"]]
        for span in (design["spans"][step] for step in route["spans"]):
            stops += {span["source"], span["target"]} - {stops[-1]}
        assert words.text_content() == " → ".join(stops)
    lanes = [[n, span] for n, route in enumerate(routes) for span in route["spans"]]
    assert sorted(page.locator("#lanes .route").evaluate_all(LANES)) == sorted(lanes)
    marked = page.locator("#lanes .cut").evaluate_all(LANES)
    assert [span for _, span in marked] == cut


def restoring(design: Json, cut: list[int]) -> list[Json]:
    routes = design["restoration_routes"] + design["multiple_restoration_routes"]
    return [route for route in routes if route.get("cut", [route["failed"]]) == cut]


def test_each_cut_shows_the_designs_routes(page: Page, design: Json) -> None:
    assert design["restoration_routes"] and restoring(design, [0, 1])
    for span in range(len(ENDS)):
        page.select_option("#cut", str(span))
        check_routes(page, design, restoring(design, [span]), [span])
    page.get_by_label("Span or risk group").select_option(label=GROUP)
    check_routes(page, design, restoring(design, [0, 1]), [0, 1])


def test_each_pair_has_its_routes_under_a_dual_level(tmp_path: Path) -> None:
    design = solved(tmp_path, "--dual-level=1", "--method=pmscp")
    assert restoring(design, [2, 5])
    with opened(tmp_path, "design.html") as page:
        page.select_option("#cut", "5")
        for other in range(5):
            page.select_option("#also", str(other))
            check_routes(page, design, restoring(design, [other, 5]), [other, 5])


def test_each_demand_shows_its_routes(page: Page, design: Json) -> None:
    working = design["working_routes"]
    for ends in {(route["source"], route["target"]) for route in working}:
        page.select_option("#from", label=ends[1])
        page.select_option("#to", label=ends[0])
        own = [route for route in working if (route["source"], route["target"]) == ends]
        check_routes(page, design, own, [])


def test_the_tables_have_the_designs_figures(page: Page, design: Json) -> None:
    assert page.text_content("#cost") == f"{design['cost']:,}"
    for span in design["spans"]:
        page.select_option("#cut", str(span["id"]))
        names, values = (page.locator(f"#facts {tag}") for tag in ["dt", "dd"])
        facts = dict(
            zip(names.all_inner_texts(), values.all_inner_texts(), strict=True)
        )
        assert facts["Links"] == LINKS[span["id"]]
        assert (facts["Cost"], facts["Verdict"]) == (
            f"{span['cost']:,}",
            span["verdict"],
        )
        for way in ["kept", "dropped"]:
            cost = span[f"cost_if_{way}"]
            assert facts[f"Cost if {way}"] == (f"{cost:,}" if cost else "infeasible")


def test_a_worst_failure_says_that_it_has_no_plan(page: Page) -> None:
    page.locator("#worst a").first.click()
    expect(page.locator("#outcome")).to_contain_text("no plan for this cut")
    expect(page.locator("#facts")).to_contain_text("Lost at best")
    cut = page.locator("#lanes .cut").evaluate_all(LANES)
    used = page.locator("#lanes .route").evaluate_all(LANES)
    assert len(cut) == 2 and {s for _, s in cut}.isdisjoint(s for _, s in used)


def test_it_works_by_keyboard(page: Page, design: Json) -> None:
    def press(*keys: str) -> str | None:
        for key in keys:
            page.keyboard.press(key)
        return page.get_attribute("#spans", "transform")

    def tab_to(selector: str) -> None:
        for _ in range(100):
            press("Tab")
            if page.locator(f"{selector}:focus-visible").count():
                return
        pytest.fail(f"Tab never comes to {selector}")

    tab_to("#map")
    whole = press()
    assert len({whole, press("+"), press("ArrowLeft"), press("ArrowUp")}) == 4
    assert press("0") == whole
    tab_to("#cut")
    press("ArrowDown")
    check_routes(page, design, restoring(design, [0, 1]), [0, 1])
    tab_to("#routes button")
    press("Enter")
    assert {n for n, _ in page.locator("#lanes .route").evaluate_all(LANES)} == {0}
    span = design["restoration_routes"][-1]["failed"]
    tab_to(f"#bill a[href='#cut={span}']")
    press("Enter")
    check_routes(page, design, restoring(design, [span]), [span])
    expect(page.locator("#choice")).to_be_focused()
    expect(page.locator("#cut")).to_have_value(str(span))
    press("Tab", "Enter")
    check_routes(page, design, [], [])


def test_it_works_by_mouse_and_touch(page: Page, design: Json) -> None:
    def place(node: int) -> tuple[float, float]:
        box = page.locator("#nodes circle").nth(node).bounding_box()
        assert box
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    page.locator("#map").scroll_into_view_if_needed()
    (x, y), (to_x, to_y) = place(0), place(1)
    page.mouse.click((x + to_x) / 2, (y + to_y) / 2)
    check_routes(page, design, restoring(design, [0]), [0])

    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y + 20, steps=3)
    page.mouse.up()
    assert place(0) == pytest.approx((x + 30, y + 20), abs=1)
    assert page.locator("#lanes .cut").count() == 1, "a drag chooses nothing"
    before = page.get_attribute("#spans", "transform") or ""
    page.mouse.wheel(0, -100)
    expect(page.locator("#spans")).not_to_have_attribute("transform", before)
    assert place(0) == pytest.approx((x + 30, y + 20), abs=2)

    page.get_by_label("Fit the whole network").click()
    page.locator("#map").scroll_into_view_if_needed()
    for node in [0, 1]:
        page.mouse.click(*place(node))
    expect(page.locator("#title")).to_have_text(f"Demand: {NODES[0]} – {NODES[1]}")

    screen = page.context.new_cdp_session(page)
    for kind, apart in [("touchStart", 20), ("touchMove", 30), ("touchMove", 40)]:
        fingers = [{"x": x + side * apart, "y": y} for side in [-1, 1]]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(page.locator("#map")).to_have_class("zoomed")


def test_names_stay_text(page: Page) -> None:
    page.select_option("#cut", "0,1")
    assert page.title().startswith(NETWORK) and NETWORK in page.inner_text("h1")
    assert page.locator("#nodes title").all_text_contents() == NODES
    assert set(NODES[1:]) <= set(page.locator("#labels text").all_text_contents())
    assert page.text_content("#title") == f"Cut: {GROUP}"
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    policy = page.get_attribute("[http-equiv=Content-Security-Policy]", "content")
    assert policy and policy.startswith("default-src 'none'")


def test_a_wrong_address_chooses_nothing(page: Page) -> None:
    for address in ["cut=99", "demand=7,8", "cut=<b>", "cut=", "%", "cut=,"]:
        page.evaluate("hash => { location.hash = hash; onhashchange(); }", address)
        assert page.text_content("#title") == "", address


def test_it_fits_a_phone_and_paper(page: Page, tmp_path: Path) -> None:
    page.select_option("#cut", "0,1")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.pdf(path=tmp_path / "page.pdf")
    printed = subprocess.check_output(["pdftotext", tmp_path / "page.pdf", "-"])
    for words in ["Approved by", "R1: ", "Bound if", "Total"]:
        assert words.encode() in printed
    assert b"Second span" not in printed


def test_show_draws_every_format(real: Path, tmp_path: Path) -> None:
    cell = ["network==1+1", "method=mjcp", "cost_scheme=6x2x", "hop_limit=4"]
    files = [tmp_path / f"cell.{ending}" for ending in ["html", "pdf", "PNG"]]
    flags = [f"--only={one}" for one in cell] + [f"--draw={file}" for file in files]
    spansweep("show", real, *flags)
    with opened(tmp_path, "cell.html") as page:
        assert page.locator("#bill tbody tr").count() == 5
    assert b"eliminated" in subprocess.check_output(["pdftotext", files[1], "-"])
    with Image.open(files[2]) as picture:
        assert picture.width > 1000
