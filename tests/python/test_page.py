"""The report as a browser shows it."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

from browser import opened
from campaigns import ENGINES, report_on, simulate, spansweep

# The tables that average over schemes or sizes are files only.
POOLED = re.compile(
    r"model|model-checks|model-by-cost-scheme|hop-limit-steps|dual-failures(-by-nodes)?"
    r"|elimination-by-(nodes|degree|hop-limit|traffic|graph)"
)
SPILLING_TEXT = """() => [...document.querySelectorAll("svg text")].filter(text => {
    const own = text.getBoundingClientRect();
    const frame = text.ownerSVGElement.getBoundingClientRect();
    return own.left < frame.left - 1 || own.right > frame.right + 1
        || own.top < frame.top - 1 || own.bottom > frame.bottom + 1;
}).map(text => text.textContent)"""


def test_the_page_shows_every_figure_and_table(campaign: Path) -> None:
    figures = sorted((campaign / "report/figures").iterdir())
    tables = sorted((campaign / "report/tables").glob("*.csv"))
    assert len(figures) >= 6 and len(tables) >= 20
    with opened(campaign) as page:
        for figure in figures:
            assert ET.parse(figure).getroot().tag == "{http://www.w3.org/2000/svg}svg"
            drawn = page.locator(f"#figure-{figure.stem} svg")
            box = drawn.bounding_box()
            assert box and box["width"] > 500 and box["height"] > 200
            caption = page.locator(f"#figure-{figure.stem} figcaption").text_content()
            assert "network" in (caption or ""), "it states its sample"
        for table in tables:
            is_shown = page.locator(f"#table-{table.stem} td").count() > 0
            assert is_shown != bool(POOLED.fullmatch(table.stem)), table.stem
            assert table.with_suffix(".tex").exists()
            assert table.with_suffix(".parquet").exists()
        assert page.evaluate(SPILLING_TEXT) == []
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_narrow_figures_hold_their_text_and_leave_the_page_as_it_is(
    campaign: Path, tmp_path: Path
) -> None:
    for width in ["7in", "2.5in"]:
        spansweep("report", campaign, "--out", tmp_path / width, "--width", width)
    wide, narrow = (tmp_path / width / "report.html" for width in ["7in", "2.5in"])
    assert wide.read_text() == narrow.read_text()
    figures = [path.read_text() for path in narrow.parent.glob("report/figures/*.svg")]
    with opened(narrow.parent) as page:
        page.set_content("".join(figures))
        assert page.evaluate(SPILLING_TEXT) == []


def test_the_page_starts_with_the_answer_and_has_no_backticks(campaign: Path) -> None:
    with opened(campaign) as page:
        assert page.locator("h2").first.text_content() == "In short"
        assert page.locator(".lead figure").count() == 1
        assert "each doubling of size" in (page.locator(".lead").text_content() or "")
        assert "`" not in (page.locator("body").text_content() or "")
        assert page.locator("#table-model, #table-elimination-by-nodes").count() == 0


def test_commands_in_warnings_are_code(simulated: Path) -> None:
    with opened(simulated) as page:
        assert "spansweep status" in page.locator(".warnings code").all_text_contents()


def test_an_engines_name_stays_text(contested: Path) -> None:
    name = list(ENGINES)[-1]
    with opened(contested) as page:
        assert name in page.locator("#table-engines td").all_text_contents()
        assert name in page.locator("#figure-engine-profile text").all_text_contents()
        assert page.evaluate(SPILLING_TEXT) == []
    assert f"'{name}" in (contested / "report/tables/engines.csv").read_text()


def test_names_stay_text(real: Path) -> None:
    with opened(real) as page:
        assert page.locator("script, img").count() == 0
        names = page.locator("#table-networks td:first-child").all_text_contents()
        assert names[:2] == ["<script>alert(1)</script>", "=1+1"]
        nodes = page.locator("#figure-topology circle").all_text_contents()
        assert "</title><script>alert(2)</script>" in nodes
        labels = page.locator("#figure-topology text").all_text_contents()
        assert set(nodes) & set(labels), "no node of a small network is named"
        assert "</pre><script>" in (page.locator("pre").text_content() or "")


def test_a_hundred_thousand_rows_make_a_page_that_can_be_read(tmp_path: Path) -> None:
    printed = report_on(simulate(11_112), tmp_path)
    assert "100,008 cells" in printed
    assert len(printed.splitlines()) < 120
    assert (tmp_path / "report.html").stat().st_size < 500_000
    with opened(tmp_path) as page:
        assert page.locator("tr").count() < 400
