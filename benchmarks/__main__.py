"""Run each topic's `rows()`, and print one Markdown table. Exits 1 if a target is missed."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    topics = sys.argv[1:] or [name for name in found if name[0] != "_" and name != "table"]
    print("| what | fluidfit | baseline | target | met |\n| --- | --- | --- | --- | --- |")
    met = True
    for topic in topics:
        for row in import_module(f"benchmarks.{topic}").rows():
            print(f"| {' | '.join(row[:4])} | {'yes' if row.met else 'NO'} |", flush=True)
            met &= bool(row.met)
    sys.exit(0 if met else 1)
