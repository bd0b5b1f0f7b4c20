"""Keyword arguments as the command's flags. The command alone judges their values."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TypeGuard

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
        elif name == "risk_groups":
            words += [f"{flag}={group}" for group in risk_groups(value)]
        elif isinstance(value, Mapping):
            entries = (f"{quoted(key(left))}={quoted(right)}" for left, right in value.items())
            words.append(f"{flag}={','.join(entries)}")
        elif name in ("keep_spans", "drop_spans") and is_collection(value):
            spans = (quoted(key(span)) if isinstance(span, tuple) else span for span in value)
            words += [f"{flag}={span}" for span in spans]
        else:
            words += [f"{flag}={item}" for item in items(value)]
    return words


def risk_groups(value: object) -> list[str]:
    """The flag's lists, from text, `{name: spans}`, `{name: {"spans": ...}}` or a list of those."""
    if isinstance(value, Mapping):
        return [f"{in_quotes(name)}={members(name, group)}" for name, group in value.items()]
    if is_collection(value):
        return [group for item in value for group in risk_groups(item)]
    return [str(value)]


def members(name: object, group: object) -> str:
    """A risk group's spans, and then its rates if it has any."""
    if not isinstance(group, Mapping):
        if is_collection(group):
            return "+".join(in_quotes(key(span)) for span in group)
        return str(group)
    keys = ("spans", "cuts_per_year", "repair_hours")
    if unknown := [own for own in group if own not in keys]:
        raise InputError(f"the risk group {name!r} has {unknown[0]!r}; use {', '.join(keys)}")
    spans, cuts, hours = ("" if group.get(own) is None else group[own] for own in keys)
    return f"{members(name, spans)}@{cuts}/{hours}"


@cache
def known(command: str) -> list[str]:
    """The flags in a command's help."""
    text = execute([command, "--help"]).checked()
    return re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


def key(value: object) -> str:
    """A key of a table. A pair of nodes names the span between them."""
    return "-".join(map(str, value)) if isinstance(value, tuple) else str(value)


def is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str)


def items(value: object) -> list[str]:
    if isinstance(value, bytes | os.PathLike):
        return [os.fsdecode(value)]
    if is_collection(value):
        return [key(item) for item in value]
    return [str(value)]


def listed(value: object) -> str:
    return ",".join(items(value))


def quoted(value: object) -> str:
    """A value in one of the command's lists, where a comma would end it."""
    text = str(value)
    return in_quotes(text) if "," in text or '"' in text else text


def in_quotes(value: object) -> str:
    return '"' + str(value).replace('"', '""') + '"'
