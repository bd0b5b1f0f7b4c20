"""Keyword arguments as the command's flags. The command alone judges their values."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cache

from ._command import execute
from ._errors import InputError


def flags(command: str, options: Mapping[str, object]) -> list[str]:
    """`time_limit=10` as `--time-limit=10`, and so on."""
    words: list[str] = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is None or value is False:
            # The command never sees these, so a wrong name would pass unnoticed.
            if flag not in known(command):
                raise InputError(f"`spansweep {command}` has no flag {flag}")
        elif value is True:
            words.append(flag)
        elif name == "verbose" and isinstance(value, int):
            words += [flag] * value
        elif name == "only" and isinstance(value, Mapping):
            words += [f"{flag}={column}={listed(value[column])}" for column in value]
        elif isinstance(value, Mapping):
            entries = (f"{quoted(key(left))}={quoted(right)}" for left, right in value.items())
            words.append(f"{flag}={','.join(entries)}")
        elif name == "keep_spans" and isinstance(value, Iterable) and not isinstance(value, str):
            spans = (quoted(key(span)) if isinstance(span, tuple) else span for span in value)
            words += [f"{flag}={span}" for span in spans]
        else:
            words += [f"{flag}={item}" for item in items(value)]
    return words


@cache
def known(command: str) -> list[str]:
    """The flags in a command's help."""
    text = execute([command, "--help"]).checked()
    return re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


def key(value: object) -> str:
    """A key of a table. A pair of nodes names the span between them."""
    return "-".join(map(str, value)) if isinstance(value, tuple) else str(value)


def items(value: object) -> list[str]:
    if isinstance(value, bytes | os.PathLike):
        return [os.fsdecode(value)]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [key(item) for item in value]
    return [str(value)]


def listed(value: object) -> str:
    return ",".join(items(value))


def quoted(value: object) -> str:
    """A value in one of the command's lists, where a comma would end it."""
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
