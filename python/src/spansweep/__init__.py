"""Design span-restorable optical networks with modular capacity.

`solve` designs one network, `run` a whole sweep, and `open` reads a campaign's folder. Each
drives the `spansweep` command, and takes that command's flags as keyword arguments. `check`
verifies a design of your own, and `engine` makes a function of yours an engine for sweeps.
"""

from importlib.metadata import version

from ._campaign import Campaign, open, report, run
from ._check import Verdict, check
from ._command import Interrupted
from ._design import Design
from ._engine import Problem, engine
from ._errors import Error, InputError, RunError, SpansweepWarning
from ._solve import solve

__version__ = version("spansweep")

__all__ = [
    "Campaign",
    "Design",
    "Error",
    "InputError",
    "Interrupted",
    "Problem",
    "RunError",
    "SpansweepWarning",
    "Verdict",
    "check",
    "engine",
    "open",
    "report",
    "run",
    "solve",
]
