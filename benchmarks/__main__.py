"""``python -m benchmarks [NAME ...]`` runs all benchmarks, or those named, and writes their tables into the manual."""

import importlib
import re
import sys
import time
from pathlib import Path

from benchmarks import ROOT


def places(docs: Path) -> dict[str, Path]:
    """The page of each benchmark. Its table lies between ``<!-- benchmark NAME -->`` and ``<!-- end -->``."""
    pages = sorted(docs.glob("*.md"))
    return {name: page for page in pages for name in re.findall(r"<!-- benchmark (\w+) -->", page.read_text("utf-8"))}


def main(names: list[str], docs: Path = ROOT / "docs") -> None:
    pages = places(docs)
    if unknown := set(names) - pages.keys():
        sys.exit(f"there is no benchmark '{unknown.pop()}'. Choose from {', '.join(pages)}.")
    for name in names or pages:
        started, table = time.perf_counter(), importlib.import_module(f"benchmarks.{name}").table()
        print(f"{name}, in {time.perf_counter() - started:.0f} s:\n{table}\n", flush=True)
        before, mark, rest = pages[name].read_text("utf-8").partition(f"<!-- benchmark {name} -->")
        pages[name].write_text(f"{before}{mark}\n{table}\n{rest[rest.index('<!-- end -->') :]}", "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
