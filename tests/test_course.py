"""What makes the notebooks a course, checked in their files."""

import ast
import re

import pytest

from tools import chapters

NOTEBOOKS = {path.stem: chapters.read(path).cells for path in sorted(chapters.BOOK.glob("*.ipynb"))}
CHAPTERS = [name for name in NOTEBOOKS if name != "00-welcome"]


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def shown(cell):
    return "".join(out.get("text") or out.data.get("text/markdown", "?") for out in cell.outputs)


def checkers(cells):
    return {name for cell in cells for name in re.findall(r"(\w+\.\w+)\.check\(", cell.source)}


def test_there_are_enough_exercises():
    assert sum(len(tagged(cells, "exercise")) for cells in NOTEBOOKS.values()) >= 25


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_cell_asserts(name):
    trees = [ast.parse(cell.source) for cell in NOTEBOOKS[name] if cell.cell_type == "code"]
    assert not any(isinstance(node, ast.Assert) for tree in trees for node in ast.walk(tree))


@pytest.mark.parametrize("name", CHAPTERS)
def test_an_exercise_waits_for_its_answer_and_its_solution_passes_the_same_checker(name):
    cells = NOTEBOOKS[name]
    for cell in tagged(cells, "exercise"):
        assert "Your turn" in shown(cell) and checkers([cell])
    assert checkers(tagged(cells, "exercise")) <= checkers(tagged(cells, "solution"))


@pytest.mark.parametrize("name", CHAPTERS)
def test_all_of_a_solution_is_inside_one_closed_dropdown(name):
    for cell in tagged(NOTEBOOKS[name], "solution"):
        text = cell.source if cell.cell_type == "markdown" else shown(cell)
        assert re.fullmatch(r"(?s)<details><summary>Solution</summary>.*</details>", text.strip())
        assert text.count("<details") == 1
        assert cell.cell_type == "markdown" or cell.metadata.jupyter.source_hidden


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_a_plot_to_alter(name):
    code = [cell for cell in NOTEBOOKS[name] if cell.cell_type == "code"]
    visible = "".join(cell.source for cell in code if "jupyter" not in cell.metadata)
    assert re.search(r"plt\.(subplots|figure)\(", visible)
