"""Copies the Markdown tables on standard input into the manual.

The Nth table replaces the one below `<!-- table N of scripts/benchmark PART -->`, in any page.
"""

import argparse
import re
import sys
from pathlib import Path

TABLE = r"(?:^\|.*\n)+"


def tidy(table: str) -> str:
    """Without the padding that aligns a terminal's columns."""
    head, rule, *rows = re.sub(" +", " ", table).splitlines(keepends=True)
    return "".join([head, "|---" * (rule.count("|") - 1) + "|\n", *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", help="the part of scripts/benchmark that printed them")
    parser.add_argument("docs", type=Path, help="the manual's folder")
    arguments = parser.parse_args()
    tables = re.findall(TABLE, sys.stdin.read(), re.MULTILINE)
    marker = rf"(<!-- table (\d+) of scripts/benchmark {re.escape(arguments.part)} -->\n)"

    def replace(found: re.Match[str]) -> str:
        if int(found[2]) > len(tables):
            raise SystemExit(f"{arguments.part} printed no table {found[2]}")
        return found[1] + tidy(tables[int(found[2]) - 1])

    pages = {page: re.sub(f"{marker}(?:{TABLE})?", replace, page.read_text(), flags=re.MULTILINE)
             for page in arguments.docs.rglob("*.md")}
    for page, text in pages.items():
        if text != page.read_text():
            page.with_suffix(".tmp").write_text(text)
            page.with_suffix(".tmp").replace(page)


if __name__ == "__main__":
    main()
