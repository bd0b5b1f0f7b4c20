"""A sweep, and the folder that holds its results."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from ._command import depth, execute
from ._design import Design
from ._errors import Error, InputError, SpansweepWarning
from ._flags import flags, listed
from ._inputs import sweep_text
from ._solve import designed


class Campaign:
    """A campaign's folder, running or not. Its tables hold the cells that are finished so far.

    Reading them writes nothing to the folder, and each access reads them anew.

    Attributes:
        path: The folder.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()

    @property
    def results(self) -> pl.DataFrame:
        """A row for each finished cell."""
        return self._table("results")

    @property
    def spans(self) -> pl.DataFrame:
        """A row for each span of each design. It joins `results` on `job_key`."""
        return self._table("spans")

    @property
    def nodes(self) -> pl.DataFrame:
        """A row for each node of each network."""
        return self._table("nodes")

    @property
    def routes(self) -> pl.DataFrame:
        """A row for each route that carries flow in a design."""
        return self._table("routes")

    @property
    def trace(self) -> pl.DataFrame:
        """A row for each better cost or bound, if the sweep's solver has `trace`."""
        return self._table("trace")

    def design(self, *conditions: str, best: bool = False, **only: object) -> Design:
        """The one cell with these values of its columns, such as `method="mjcp"` or `"nodes>50"`.

        With `best`, the best design of cells that differ only in their engine, seed and time.
        """
        chosen = [*conditions, *(f"{column}={listed(only[column])}" for column in only)]
        return designed("show", self.path, {"only": chosen, "best": best})

    def status(self, *, watch: bool = False) -> dict[str, Any]:
        """The progress, workers and failures, as `spansweep status --json` gives them.

        With `watch`, it waits for the run to end, and adds `sizes`, `estimates` and `targets`.
        """
        if watch:
            lines = self._call("status", {"json": True, "watch": True}).rstrip("\n").split("\n")
            return dict(json.loads(lines[-1]))
        return dict(json.loads(self._call("status", {"json": True})))

    def archive(self, out: str | os.PathLike[str]) -> Path:
        """Packs the campaign with its sweep, networks and engines into a ZIP file."""
        self._call("archive", {"out": out})
        return Path(out).absolute()

    def verify(self) -> str:
        """Checks every stored design again, and says so. Raises `RunError` at a fault."""
        return self._call("verify", {}).strip()

    def export(self, **options: object) -> None:
        """Writes the tables, with the flags of `spansweep export`, such as `csv=True`."""
        self._call("export", options)

    def report(self, *, out: str | os.PathLike[str] | None = None, **options: object) -> Path:
        """Writes the report, with the flags of `spansweep report`, and returns its page."""
        self._call("report", {"out": out, **options})
        return Path(out or self.path).absolute() / "report.html"

    def _call(self, command: str, options: Mapping[str, object]) -> str:
        return execute([command, *flags(command, options), str(self.path)]).checked()

    def _table(self, name: str) -> pl.DataFrame:
        file = self.path / f"{name}.parquet"
        if self._is_behind(file):
            with tempfile.TemporaryDirectory() as folder:
                self.export(out=folder, routes=name == "routes")
                return self._read(Path(folder, file.name))
        return self._read(file)

    def _is_behind(self, file: Path) -> bool:
        """Whether there is a store to export, and the file does not show it as it is."""
        if not (self.path / "campaign.sqlite").exists():
            return False
        try:
            return file.name not in self.status()["current_tables"]
        except Error as error:
            if not file.exists():
                raise
            text = f"reading the table of an earlier export, since {error}"
            warnings.warn(text, SpansweepWarning, stacklevel=depth())
            return False

    def _read(self, file: Path) -> pl.DataFrame:
        if not file.exists():
            raise InputError(f"the campaign in {self.path} has no table of {file.stem}")
        # Polars would take a path for a glob.
        return pl.read_parquet(file.read_bytes())

    def __repr__(self) -> str:
        return f"<Campaign in {self.path}>"


def run(
    sweep: str | os.PathLike[str] | Mapping[str, object],
    out: str | os.PathLike[str],
    *,
    progress: bool = True,
    **options: object,
) -> Campaign:
    """Runs, resumes or extends a campaign. Cells that are done in `out` are not solved again.

    Args:
        sweep: A sweep file, or a dict with its keys. A dict's paths start from the current
            folder, and a networkx graph can stand for a network's path.
        out: The campaign's folder.
        progress: Whether to print the progress now and then, and a summary at the end.
        **options: The flags of `spansweep run`, such as `workers=4` or `only={"nodes": [9, 12]}`.

    Raises:
        InputError: The sweep, one of its networks or an option was refused.
        RunError: A cell failed, the budget ran out, or the run broke off. `open` reads the rest.
        Interrupted: After Ctrl-C. The same call resumes the campaign.
    """
    command = ["run", *flags("run", {"out": out, **options}), "--"]
    if isinstance(sweep, Mapping):
        with tempfile.TemporaryDirectory() as folder:
            text = sweep_text(sweep, Path(folder))
            outcome = execute([*command, "-"], text=text, progress=progress)
    else:
        outcome = execute([*command, os.fspath(sweep)], progress=progress)
    summary = outcome.checked()
    if progress:
        print(summary, end="")
    return Campaign(out)


def report(
    *campaigns: str | os.PathLike[str] | Campaign,
    out: str | os.PathLike[str],
    **options: object,
) -> Path:
    """Writes one report on several campaigns, with the flags of `spansweep report`."""
    folders = [os.fspath(own.path if isinstance(own, Campaign) else own) for own in campaigns]
    execute(["report", *flags("report", {"out": out, **options}), "--", *folders]).checked()
    return Path(out).absolute() / "report.html"


def open(path: str | os.PathLike[str]) -> Campaign:
    """Opens a campaign's folder, or one that holds only its tables.

    Raises:
        InputError: The folder holds neither.
    """
    campaign = Campaign(path)
    if not (campaign.path / "results.parquet").exists():
        campaign.status()
    return campaign
