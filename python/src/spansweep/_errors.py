"""What the package raises. Every message is the command's own."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._design import Design


class Error(Exception):
    """The base of `InputError` and `RunError`."""


class InputError(Error, ValueError):
    """A network, a sweep or an option was refused: the command's exit status 2."""


class RunError(Error, RuntimeError):
    """A solve, a check or a run failed or fell short. What a campaign has stored is kept."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the command. After `solve`, `design` is the best so far, if there was one."""

    design: Design | None = None


class SpansweepWarning(UserWarning):
    """Something that was assumed, or that went wrong and did not end the work."""
