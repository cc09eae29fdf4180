"""Checks that the manual's links, pages, options and generated tables exist."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SOURCES = ["cmake", "companion", "examples", "runtime", "schema", "scripts", "toolchains",
           "trainer", "tests/benchmarks"]
OPTION = r"--[a-z-]+"


def prose(page: Path) -> str:
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links() -> Iterator[str]:
    linked = {PAGES[0]}
    for page in PAGES:
        for link in re.findall(r'(?:\]\(|src=")(?!https://)([^)"]+)', prose(page)):
            name, _, anchor = link.partition("#")
            target = (page.parent / name).resolve() if name else page
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page}: the link {link} leads nowhere"
    for page in set(PAGES) - linked:
        yield f"{page}: no page links to it"


def broken_pointers() -> Iterator[str]:
    for folder in SOURCES:
        for file in filter(Path.is_file, (ROOT / folder).rglob("*")):
            for name in re.findall(r"docs/[\w/-]+\.md", file.read_text(errors="replace")):
                if not (ROOT / name).exists():
                    yield f"{file}: there is no {name}"


def unknown_options(binaries: Path) -> Iterator[str]:
    """In each command line that a page shows."""
    for page in PAGES:
        text = page.read_text().replace("\\\n", "")
        for program, command, rest in re.findall(
                r"(?m)(?:^|`|/|  )(reachmon(?:-hil)?) ([a-z]+) ([^`\n]*--[^`\n]*)", text):
            usage = subprocess.run([binaries / program, command, "--help"], capture_output=True,
                                   text=True).stdout
            for option in set(re.findall(OPTION, rest)) - set(re.findall(OPTION, usage)):
                yield f"{page}: `{program} {command}` has no {option}"


def missing_tables() -> Iterator[str]:
    script = (ROOT / "scripts/benchmark").read_text()
    parts = re.findall(r"all=\(([^)]*)", script)[0].split()
    for page in PAGES:
        for part, below in re.findall(r"<!-- table \d+ of scripts/benchmark (\S+) -->\n(.?)",
                                      page.read_text()):
            if part not in parts or below != "|":
                yield f"{page}: run `scripts/benchmark --write {part}`"


if __name__ == "__main__":
    faults = [*broken_links(), *broken_pointers(), *unknown_options(Path(sys.argv[1])),
              *missing_tables()]
    sys.exit("\n".join(faults) or 0)
