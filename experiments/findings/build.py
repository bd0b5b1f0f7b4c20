"""Writes docs/findings.md, its figures and the README's summary from the study's tables.

Usage: build.py [--check]

Its statistics are those of `spansweep report`, so it needs that program.
With --check it writes nothing, and fails if any of those files differs from what it would write.
"""

import argparse
import re
import sys
from pathlib import Path

import bias
import estimates
import figures
import jinja2
import others
import pandas as pd
import report
import tables

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def level_from(slopes: pd.DataFrame) -> int | None:
    """The least size from which, as from each larger one, the slope's interval is within one point."""
    level = None
    for _, slope in slopes.sort_values("from_nodes", ascending=False).iterrows():
        if slope.slope_low <= -1 or slope.slope_high >= 1:
            break
        level = int(slope.from_nodes)
    return level


def shares(rows: pd.DataFrame) -> str:
    """The three schemes' mean shares, as a sentence gives them."""
    means = rows.set_index("cost_scheme").eliminated_percent[tables.SCHEMES]
    return "{:.0f}, {:.0f} and {:.0f}%".format(*means)


def claim(holds: bool) -> str:
    """Guards a sentence that states in words what the numbers show."""
    if not holds:
        raise ValueError("the tables no longer bear out this sentence")
    return ""


def files() -> dict[Path, str]:
    sizes = tables.parts("size-*")
    series = sizes[sizes.nodes <= 100]
    variants = tables.parts("variants-*")
    study = report.report("size-*")
    # The size series, and the variants that change only the amount of traffic.
    loads = (
        "size-* variants-*",
        "nodes<=100",
        "graph=planar",
        "demand_rounding=random",
    )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"where": tables.where, "figure": estimates.figure}
    templates.globals |= {"tables": tables, "claim": claim, "shares": shares}
    templates.globals |= {"sizes": sizes, "series": series, "study": study}
    templates.globals |= {
        "variants": others.variants(variants, series),
        "real": others.real(tables.part("sndlib"), series),
    }
    templates.globals |= {"report": report, "loads": report.report(*loads)}
    templates.globals |= {
        "mean": estimates.mean,
        "level_from": level_from,
        "bias": bias,
    }
    summary = templates.get_template("summary.md.j2").render()
    readme = re.sub(
        r"(?s)(?<=\n## What it found\n).*?(?=\n## )",
        lambda _: f"\n{summary}",
        (ROOT / "README.md").read_text(),
    )
    return {
        ROOT / "README.md": readme,
        ROOT / "docs/findings.md": templates.get_template("findings.md.j2").render(),
    } | {
        ROOT / f"docs/figures/{name}.svg": svg
        for name, svg in figures.draw(
            study, report.report(*loads, f"degree={tables.DEGREE}")
        ).items()
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    stale = {
        path: text
        for path, text in files().items()
        if not path.exists() or path.read_text() != text
    }
    for path, text in stale.items():
        if check:
            print(f"{path} is out of date; run {HERE / 'build.py'}", file=sys.stderr)
        else:
            path.write_text(text)
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
