"""The tutorial, followed from top to bottom in an empty folder."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from campaigns import BINARY, REPOSITORY
from PIL import Image

PAGE = (REPOSITORY / "docs/tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?:as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, re.DOTALL)


def blocks(language: str) -> list[str]:
    found = [text for _, kind, text in BLOCKS if kind == language]
    assert found
    return found


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"127.0.0.1:{server.getsockname()[1]}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Where the tutorial was followed. All that its commands printed is in `printed`."""
    folder = tmp_path_factory.mktemp("tutorial")
    for name, _, text in BLOCKS:
        if name:
            (folder / name).write_text(text, encoding="utf-8")
    tools = tmp_path_factory.mktemp("tools")
    (tools / "spansweep").symlink_to(Path(BINARY).resolve())
    path = [str(tools), str(Path(sys.executable).parent), os.environ["PATH"]]
    script = "".join(blocks("sh")).replace("127.0.0.1:7400", free_address())
    with (folder / "printed").open("w") as printed:
        shell = subprocess.Popen(
            ["bash", "-euxc", script],
            cwd=folder,
            env={**os.environ, "PATH": os.pathsep.join(path)},
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
    try:
        assert shell.wait(timeout=600) == 0, (folder / "printed").read_text()
    finally:
        # A failure can leave the coordinator waiting in the background.
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    return folder


def test_it_prints_what_the_page_shows(folder: Path) -> None:
    printed = (folder / "printed").read_text()
    for line in "".join(blocks("text")).splitlines():
        assert line in printed
    assert re.search(r"Total demand +51 +51", printed)
    assert "#SBATCH" in printed


def test_the_worker_solves_only_the_new_cells(folder: Path) -> None:
    cells = pd.read_parquet(folder / "results/results.parquet")
    own = cells.network == "alps"
    assert (own.sum(), (~own).sum()) == (24, 144)
    assert cells.cost.notna().all()
    assert set(cells.worker[own]).isdisjoint(cells.worker[~own])


def test_it_makes_the_figures(folder: Path) -> None:
    assert "Milan" in (folder / "design.svg").read_text()
    with Image.open(folder / "cost.png") as plot:
        assert plot.width > 500
    (name,) = re.findall(r"\\input\{(.*)\}", "".join(blocks("tex")))
    floated = folder / "results/report/figures" / name
    assert floated.stem in floated.read_text()
    assert floated.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
