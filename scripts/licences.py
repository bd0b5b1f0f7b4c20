#!/usr/bin/env python3
"""Usage: licences.py FOLDER

Writes the licences of spansweep, and of all that its binary holds, into the folder. It fails on a
crate whose licence is not known to suit the binary, or whose text it cannot find.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]

# None of these asks more of a binary than that its notices go with it.
PERMITTED = """0BSD Apache-2.0 BSD-2-Clause BSD-3-Clause BSL-1.0 CC0-1.0 ISC LLVM-exception
MIT MIT-0 Unicode-3.0 Unlicense Zlib AND OR WITH"""

NOTICE = re.compile(r"(?i)(un)?licen[cs]e|copying|copyright|(third_party_)?notice")

# Folders whose files are not compiled into a library.
UNUSED = {
    "catch",
    "contrib",
    "docs",
    "examples",
    "highspy-extras",
    "images",
    "programs",
    "tests",
}

HEAD = """The spansweep binary holds the following work of others. Each crate's source is at
https://crates.io/crates/NAME/VERSION. Some crates bring other projects with them:

- highs-sys has the HiGHS solver, and the code that HiGHS includes.
- dejavu has the DejaVu fonts.
- libsqlite3-sys has SQLite, which is in the public domain: https://sqlite.org/copyright.html

LICENSE-RUST.html covers Rust's standard library. The portable binary also has parts of LLVM's
C++ runtime, under Apache-2.0 WITH LLVM-exception: https://llvm.org/LICENSE.txt
"""

Crate = dict[str, Any]


def output(command: str) -> str:
    return subprocess.check_output(command.split(), cwd=ROOT, text=True).strip()


def linked_crates() -> list[Crate]:
    tree = output(
        "cargo tree --locked -p spansweep -e normal,no-proc-macro --prefix none"
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = output("rustc --print host-tuple")
    known = output(
        f"cargo metadata --locked --format-version 1 --filter-platform {host}"
    )
    return [
        crate
        for crate in json.loads(known)["packages"]
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    ]


def notices(crate: Crate) -> dict[str, Path]:
    """A crate's licence files by their paths, with those of the projects inside it."""
    folder = Path(crate["manifest_path"]).parent
    paths = sorted(
        path.relative_to(folder) for path in folder.rglob("*") if path.is_file()
    )
    return {
        str(path): folder / path
        for path in paths
        if NOTICE.match(path.name) and UNUSED.isdisjoint(path.parts)
    }


def own_licence(crate: Crate, crates: list[Crate]) -> dict[str, Path]:
    """Some crates are published without the text, which a crate of the same repository then has."""
    kin = [
        other for other in crates if other["repository"] == (crate["repository"] or "?")
    ]
    for other in [crate, *kin]:
        if found := {
            name: path for name, path in notices(other).items() if "/" not in name
        }:
            return found
    # This licence names no holder, so its text is the same for all.
    if "Apache-2.0" in crate["license"]:
        return {"LICENSE-APACHE": ROOT / "LICENSE-APACHE"}
    sys.exit(f"found no licence text for the crate {crate['name']}")


def third_party(crates: list[Crate]) -> str:
    """A list of the crates, and then each different text under the names of those that have it."""
    parts = [HEAD]
    texts: dict[str, tuple[str, list[str]]] = {}
    for crate in crates:
        name, terms = (
            f"{crate['name']} {crate['version']}",
            crate["license"] or "unknown",
        )
        if not set(re.findall(r"[\w.-]+", terms)) <= set(PERMITTED.split()):
            sys.exit(
                f"{name} is under {terms}: see whether scripts/licences.py may permit that"
            )
        parts.append(f"{name}: {terms}")
        for file, path in (own_licence(crate, crates) | notices(crate)).items():
            text = path.read_text("utf-8", "replace")
            _, holders = texts.setdefault(" ".join(text.split()), (text, []))
            holders.append(f"{name}: {file}")
    for text, holders in texts.values():
        parts += ["", "=" * 79, *holders, "=" * 79, text]
    return "\n".join(parts)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "LICENSE-THIRD-PARTY.txt").write_text(
        third_party(linked_crates()), "utf-8"
    )
    rust = Path(
        output("rustc --print sysroot"), "share/doc/rust/COPYRIGHT-library.html"
    )
    if not rust.is_file():
        sys.exit(
            f"{rust} is missing; build packages with a Rust from https://rustup.rs"
        )
    shutil.copyfile(rust, folder / "LICENSE-RUST.html")
    for own in ("LICENSE-MIT", "LICENSE-APACHE"):
        shutil.copyfile(ROOT / own, folder / own)
