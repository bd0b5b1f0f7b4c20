"""Design span-restorable optical networks with modular capacity.

`solve` designs one network, `run` a whole sweep, and `open` reads a campaign's folder. Each
drives the `spansweep` command, and takes that command's flags as keyword arguments.
"""

from importlib.metadata import version

from ._campaign import Campaign, open, run
from ._design import Design, solve
from ._errors import Error, InputError, Interrupted, RunError, SpansweepWarning

__version__ = version("spansweep")

__all__ = [
    "Campaign",
    "Design",
    "Error",
    "InputError",
    "Interrupted",
    "RunError",
    "SpansweepWarning",
    "open",
    "run",
    "solve",
]
