"""An editor that uses the JSON Schema must accept the project's sweep files, and flag mistakes."""

import json
import re
import sys
import tomllib
from pathlib import Path

import jsonschema

ROOT = Path(__file__).parent.parent
MISTAKES = [
    "methods = ['mscp']",
    "networks = ['a']\nmethod = 'mscp'",
    "networks = ['a']\nhop_limits = ['many']",
    "networks = ['a']\nlength_limits = ['far']",
    "networks = ['a']\nroute_budget = 'all'",
    "networks = ['a']\nsolver.gap = 5",
    "networks = ['a']\nsolver.seed = [1, -1]",
    "networks = ['a']\nengines.own.command = 'python3 own.py'",
    "networks = [{ generate = { nodes = 9, seeds = { at_most = 9 } } }]",
    "networks = ['a']\nprices.v.spans.A-B.fixed = -1",
    "networks = [{ path = 'a', generate = { nodes = 9 } }]",
]


def sweeps() -> list[tuple[Path, str]]:
    files = [*ROOT.glob("experiments/**/*.toml"), *ROOT.glob("crates/cli/**/init.toml")]
    found = [(file, file.read_text()) for file in files]
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        blocks = re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL)
        found += [(page, block) for block in blocks]
    return found


def main() -> int:
    schema = json.loads((ROOT / "crates/sweep/sweep.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    faults = [
        f"{file}: {error.message}"
        for file, text in sweeps()
        for error in validator.iter_errors({"networks": "a", **tomllib.loads(text)})
    ]
    faults += [
        f"not flagged: {text}"
        for text in MISTAKES
        if validator.is_valid(tomllib.loads(text))
    ]
    print("\n".join(faults) or f"{len(sweeps())} sweep files fit the schema")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
