"""The figures' files, as other programs read them."""

import re
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from campaigns import report_on, simulate, spansweep, table
from PIL import Image
from pytest import approx
from test_statistics import behind

SVG = "{http://www.w3.org/2000/svg}"
WHITE_AND_INK = {"none", "#fff", "#ffffff", "#222222", "#555555", "#e6e6e6"}


def poppler(*arguments: str | Path) -> str:
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout


@pytest.fixture(scope="module")
def column(real: Path, tmp_path_factory: pytest.TempPathFactory) -> list[Path]:
    """The real campaign's figures for a journal's column, without their extensions."""
    out = tmp_path_factory.mktemp("column")
    options = ["--figures", "pdf,png,svg", "--width", "3.5in"]
    spansweep("report", real, "--out", out, *options)
    figures = [path.with_suffix("") for path in out.glob("report/figures/*.pdf")]
    assert len(figures) >= 8
    return figures


def test_a_pdf_has_its_width_its_font_and_legible_text(column: list[Path]) -> None:
    for figure in column:
        pdf = figure.with_suffix(".pdf")
        assert re.search(r"Page size: +252 x", poppler("pdfinfo", pdf))
        fonts = poppler("pdffonts", pdf).splitlines()[2:]
        assert len(fonts) == 1 and fonts[0].split()[-5:-2] == ["yes"] * 3
        page = poppler("pdftohtml", "-xml", "-stdout", "-zoom", "1", pdf)
        assert min(map(int, re.findall(r'<fontspec [^>]*size="(\d+)"', page))) >= 7

        words = "".join(poppler("pdftotext", "-raw", pdf, "-").split())
        for text in ET.parse(figure.with_suffix(".svg")).iter(f"{SVG}text"):
            assert float(text.attrib["font-size"]) * 72 / 96 >= 7
            assert "".join((text.text or "").split()) in words


@pytest.mark.parametrize("width", ["2.5in", "3.5in", "7in"])
def test_figures_keep_within_a_page(real: Path, width: str, tmp_path: Path) -> None:
    spansweep("report", real, "--out", tmp_path, "--width", width)
    for figure in tmp_path.glob("report/figures/*.svg"):
        size = ET.parse(figure).getroot().attrib
        wide, high = (
            float(size[side].removesuffix("pt")) / 72 for side in ("width", "height")
        )
        assert (
            wide == approx(float(width.removesuffix("in"))) and high + 7 / wide <= 8.81
        ), figure.name


def test_a_png_shows_what_poppler_makes_of_the_pdf(column: list[Path]) -> None:
    for figure in column:
        png, theirs = Image.open(figure.with_suffix(".png")), f"{figure}-poppler"
        assert png.width == 2100 and png.info["dpi"] == approx((600, 600), abs=0.1)
        options = ["-r", "600", "-singlefile"]
        poppler("pdftoppm", *options, figure.with_suffix(".pdf"), theirs)
        ours, other = (
            np.asarray(picture.crop((0, 0, *png.size)).reduce(12), dtype=int)
            for picture in (png, Image.open(f"{theirs}.ppm"))
        )
        assert ours.min() < 100 and abs(ours - other)[:-1].max() < 70, figure.name


def test_notes_are_in_the_caption_and_not_in_the_picture(column: list[Path]) -> None:
    for figure in column:
        assert "network" in figure.with_suffix(".tex").read_text()
        words = poppler("pdftotext", figure.with_suffix(".pdf"), "-")
        assert "Whiskers" not in words and "cells on" not in words
    bars = column[0].with_name("elimination-by-cost-scheme.tex")
    assert "Whiskers: 95\\% intervals" in bars.read_text()


def colours(folder: Path, name: str) -> set[str]:
    root = ET.parse(folder / f"report/figures/{name}.svg")
    found = {one.get(key, "none") for one in root.iter() for key in ("fill", "stroke")}
    return found - WHITE_AND_INK


def test_a_colour_means_one_thing(real: Path, tmp_path: Path) -> None:
    methods = colours(real, "relative-cost")
    schemes = colours(real, "elimination-by-nodes")
    assert len(methods) == len(schemes) == 3
    assert colours(real, "solve-time-by-nodes") == methods
    assert colours(real, "elimination-by-cost-scheme") == schemes
    kinds = [methods, schemes, colours(real, "topology"), colours(real, "convergence")]
    kinds.append(colours(real, "elimination-by-nodes-and-traffic"))
    assert len(set().union(*kinds)) == sum(map(len, kinds))

    alone = []
    for method in ("pmscp", "mjcp"):
        report_on(simulate(7).query(f"method == '{method}'"), tmp_path)
        alone.append(colours(tmp_path, "solve-time-by-nodes"))
    assert alone[0] != alone[1] and alone[0] | alone[1] < methods


def test_letters_that_the_font_lacks_are_told(tmp_path: Path) -> None:
    cells = simulate(3).replace({"network": {"net0": "東京", "net1": "Αθήνα-Київ"}})
    assert "lacks some letters" not in report_on(cells, tmp_path)
    printed = " ".join(report_on(cells, tmp_path, "--figures", "pdf").split())
    assert "lacks some letters of the names in relative-cost," in printed


def test_convergence_follows_the_traces(real: Path) -> None:
    cells = pd.read_parquet(real / "results.parquet").query("method == 'mjcp'")
    traces = pd.read_parquet(real / "trace.parquet").merge(
        cells[
            [
                "job_key",
                "network_family",
                "network",
                "seed",
                "nodes",
                "spans",
                "hop_limit",
            ]
        ]
    )
    traces["final"] = traces.groupby("job_key").cost.transform("last")
    ours = table(real, "convergence")
    assert set(ours.nodes) == {"4", "5", "6", "7"}
    for _, row in ours.iterrows():
        own = behind(row, traces)
        then = own[own.seconds <= row.seconds].groupby("job_key").last()
        assert len(then) == own.job_key.nunique(), "no cell joins a curve midway"
        for key, values in [
            ("cost_percent", 100 * (then.cost / then.final - 1)),
            ("lower_bound_percent", 100 * (then.lower_bound / then.final - 1)),
            ("eliminated_percent", 100 * then.spans_eliminated / then.spans),
        ]:
            expected = values.groupby(then.network_family).mean().mean()
            assert row[key] == approx(expected, abs=1e-9)
    assert (ours.groupby("nodes").cost_percent.last() == 0).all()
