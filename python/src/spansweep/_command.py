"""Runs the binary, and turns what it says into progress, warnings and exceptions."""

import os
import selectors
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from ._design import Design
from ._errors import InputError, RunError, SpansweepWarning

PACKAGE = Path(__file__).parent

# A warning is whole when nothing has followed it for this many seconds.
PAUSE = 0.2


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the command. After `solve`, `design` is the best so far, if there was one."""

    design: Design | None = None


@cache
def binary() -> Path:
    """The command that was installed with this package, whether or not it is on the path."""
    installed = distribution("spansweep").files or []
    listed = [Path(str(file.locate())) for file in installed if file.name == "spansweep"]
    # `pip install --target` puts it here, and lists it elsewhere.
    for path in [PACKAGE.parent / "bin" / "spansweep", *listed]:
        if path.is_file():
            return path.resolve()
    raise RunError("the spansweep command is missing; install the wheel again")


@dataclass
class Outcome:
    """How a command ended."""

    status: int
    output: str
    error: str
    interrupted: bool

    def checked(self) -> str:
        """The standard output of a command that did its work."""
        if self.interrupted:
            raise Interrupted(self.error)
        if self.status == 2:
            raise InputError(self.error)
        if self.status < 0:
            raise RunError(f"spansweep was ended by signal {-self.status}")
        if self.status != 0:
            raise RunError(self.error or f"spansweep ended with status {self.status}")
        return self.output


class Messages:
    """Sorts standard error. A warning goes on in indented lines, and an error to the end."""

    def __init__(self, progress: bool, ignored: str | None) -> None:
        self.progress = progress
        self.ignored = ignored
        self.unfinished = b""
        self.warning: list[str] = []
        self.error: list[str] = []
        self.last = ""

    def follow(self, pipe: int) -> None:
        """Reads to the end. It may be called again after an interruption."""
        # `select` fails on a descriptor past 1,024.
        watcher = selectors.PollSelector()
        watcher.register(pipe, selectors.EVENT_READ)
        while True:
            if not watcher.select(PAUSE):
                self.warn()
            elif chunk := os.read(pipe, 1 << 16):
                *lines, self.unfinished = (self.unfinished + chunk).split(b"\n")
                for line in lines:
                    self.take(line.decode(errors="replace"))
            else:
                return self.warn()

    def take(self, line: str) -> None:
        if self.warning and line.startswith(" "):
            return self.warning.append(line)
        self.warn()
        if self.error or line.startswith("error: "):
            self.error.append(line.removeprefix("error: "))
        elif line.startswith("warning: "):
            self.warning.append(line.removeprefix("warning: "))
        else:
            self.last = line
            if self.progress:
                print(line, file=sys.stderr, flush=True)

    def warn(self) -> None:
        text, self.warning = "\n".join(self.warning), []
        if text and text != self.ignored:
            warnings.warn(text, SpansweepWarning, stacklevel=depth())

    def cause(self) -> str:
        """Why the command failed, without its usage for a shell."""
        return "\n".join(self.error).split("\n\nUsage: ")[0].strip() or self.last


def depth() -> int:
    """The `stacklevel` that leads from the caller to the first frame outside this package."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and Path(frame.f_code.co_filename).parent == PACKAGE:
        level, frame = level + 1, frame.f_back
    return level


def execute(
    arguments: Sequence[str],
    *,
    text: str = "",
    progress: bool = False,
    ignored: str | None = None,
) -> Outcome:
    """Runs the command with `text` as its input, and keeps back the warning `ignored`.

    The first Ctrl-C lets it stop in order. A second, or any other exception, ends it at once.
    """
    messages, interrupted = Messages(progress, ignored), False
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(text.encode())
        given.seek(0)
        with subprocess.Popen(
            [binary(), *arguments],
            stdin=given,
            stdout=printed,
            stderr=subprocess.PIPE,
            env=os.environ | {"NO_COLOR": "1", "CLICOLOR_FORCE": "0"},
        ) as process:
            assert process.stderr
            try:
                try:
                    messages.follow(process.stderr.fileno())
                except KeyboardInterrupt:
                    interrupted = True
                    process.terminate()
                    messages.follow(process.stderr.fileno())
                process.wait()
            finally:
                process.kill()
        printed.seek(0)
        output = printed.read().decode()
    return Outcome(process.returncode, output, messages.cause(), interrupted)
