"""Tags the wheel for any Python, on the systems that its binary runs on."""

import os
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformTag(BuildHookInterface[Any]):
    """Takes the platform from scripts/wheel, which has read it off the binary."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Sets the tag before the wheel is written."""
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{os.environ['SPANSWEEP_PLATFORM']}"
