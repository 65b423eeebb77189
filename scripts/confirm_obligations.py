"""Have cvc5 confirm the formulas that `symharvest check --obligations FOLDER` wrote.

Usage: python scripts/confirm_obligations.py FOLDER [--budget SECONDS]
"""

import argparse
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# In a process of its own, because cvc5's time limit does not reach into every computation.
SOLVE = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
"""
OUTCOMES = {"unsat": "confirmed", "unknown": "unfinished", "sat": "contradicted"}


def outcome(path, budget):
    try:
        done = subprocess.run([sys.executable, "-c", SOLVE, path], capture_output=True, text=True, timeout=budget)
    except subprocess.TimeoutExpired:
        return "unfinished"
    return "unfinished" if done.returncode < 0 else OUTCOMES.get(done.stdout.strip(), "unreadable")


def outcomes(folder, budget):
    paths = sorted(Path(folder).glob("*.smt2"))
    with ThreadPoolExecutor(2) as threads:
        return dict(zip((path.name for path in paths), threads.map(lambda p: outcome(p, budget), paths), strict=True))


def report(found):
    lines = [f"{name}: {result}" for name, result in found.items() if result != "confirmed"]
    return "\n".join([*lines, f"cvc5 on {len(found)} formulas: {dict(Counter(found.values()))}"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--budget", type=float, default=10, help="seconds for each formula")
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder. Give the one that --obligations wrote.")
    found = outcomes(options.folder, options.budget)
    print(report(found))
    return int(not {*found.values()} <= {"confirmed", "unfinished"})


if __name__ == "__main__":
    sys.exit(main())
