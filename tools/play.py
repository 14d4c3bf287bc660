"""Run chapters as a curious reader would: with other seeds and settings, and every cell twice.

    python -m tools.play 03 08               each kind of change, in turn
    python -m tools.play 03 --change seeds   one kind

A claim may stop holding, but no cell may raise.
"""

import argparse
import copy
import re
from collections.abc import Callable

from nbformat import NotebookNode

from tools import chapters

Change = tuple[str, Callable[[float], float]]  # what stands before a number, and its new value

_SEEDS: Change = (r"(?:random_state|seed|SEED)\"?\s*[=:]\s*|default_rng\(", lambda x: x + 11)
_SNR, _SIMILARITY = r"snr_db\"?\s*[=:]\s*", r"similarity\"?\s*[=:]\s*"
_VIEWS, _SAMPLES = r"n_views\"?\s*[=:]\s*", r"n_samples\"?\s*[=:]\s*"
CHANGES: dict[str, list[Change]] = {
    "seeds": [_SEEDS],
    "harder": [_SEEDS, (_SNR, lambda x: x - 12), (_SIMILARITY, lambda x: x / 10)],
    "easier": [(_SNR, lambda x: x + 12), (_SIMILARITY, lambda x: x * 10)],
    "sizes": [(_VIEWS, lambda x: x if x == 2 else x + 1), (_SAMPLES, lambda x: x // 2)],
}


def altered(source: str, changes: list[Change]) -> str:
    for before, change in changes:

        def replace(match: re.Match[str], change: Callable[[float], float] = change) -> str:
            return match[1] + repr(change(int(match[2]) if match[3] is None else float(match[2])))

        source = re.sub(rf"({before})(-?\d[\d_]*(\.\d*)?)(?![\w.])", replace, source)
    return source


def play(notebook: NotebookNode, change: str) -> NotebookNode:
    """Run the code cells twice each, with the numbers changed in those that a reader is shown."""
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            if not {"remove-input", "remove-cell", "solution"} & set(cell.metadata.get("tags", [])):
                cell.source = altered(cell.source, CHANGES[change])
            cells += [cell, copy.deepcopy(cell)]
    notebook.cells = cells
    return chapters.run(notebook, widgets="live", strict=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="+")
    parser.add_argument("--change", choices=CHANGES)
    arguments = parser.parse_args()
    for name in arguments.names:
        path = chapters.find_page(name)
        for change in [arguments.change] if arguments.change else CHANGES:
            outputs = [cell.outputs for cell in play(chapters.read(path), change).cells[::2]]
            notes = str(outputs).count("Not with these settings")
            print(f"{path.name}, {change}: no cell raised; {notes} claims no longer hold")
