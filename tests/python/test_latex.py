"""The report's tables and figures, as pdfLaTeX sets them in a two-column article."""

import re
import subprocess
from pathlib import Path

import pytest
from campaigns import spansweep, table
from test_figures import poppler

# The page of an IEEE journal, whose columns have 3.5 inches.
ARTICLE = r"""\documentclass[twocolumn]{article}
\usepackage[textwidth=7.16in,textheight=8.8in,columnsep=0.16in]{geometry}
\usepackage{booktabs,graphicx}
\graphicspath{{report/figures/}}
\begin{document}
%s
\end{document}
"""


def typeset(folder: Path) -> str:
    """Sets all the floats of a report as `paper.pdf`, and gives LaTeX's log."""
    floats = sorted(path.relative_to(folder) for path in folder.glob("report/*/*.tex"))
    groups = (floats[start : start + 4] for start in range(0, len(floats), 4))
    body = "\n\\clearpage\n".join(
        "".join(rf"\input{{{path}}}" for path in group) for group in groups
    )
    (folder / "paper.tex").write_text(ARTICLE % body)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    log = (folder / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


@pytest.mark.parametrize("options", [["--width", "3.5in"], []])
@pytest.mark.parametrize("name", ["real", "simulated", "contested"])
def test_floats_fit_the_page_with_text_of_seven_points_or_more(
    name: str, options: list[str], request: pytest.FixtureRequest, tmp_path: Path
) -> None:
    campaign = request.getfixturevalue(name)
    spansweep("report", campaign, "--out", tmp_path, "--figures", "pdf", *options)
    assert (
        re.findall(r"Overfull \\[hv]box.*|Float too large.*", typeset(tmp_path)) == []
    )
    pages = poppler(
        "pdftohtml", "-xml", "-stdout", "-i", "-zoom", "1", tmp_path / "paper.pdf"
    )
    assert min(map(int, re.findall(r'<fontspec [^>]*size="(\d+)"', pages))) >= 7

    # A table that is split has lost no value.
    savings, text = (
        table(tmp_path, "savings"),
        (tmp_path / "report/tables/savings.tex").read_text(),
    )
    for column in ["excess_percent", "redundancy_percent"]:
        assert all(f"{value:.1f}" in text for value in savings[column].dropna())
