"""What can be checked in the book's files without running them."""

import re

import pytest

from tools import chapters
from tools.chapters import BOOK, ROOT

NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))
PAGES = [*NOTEBOOKS, *sorted(BOOK.glob("*.md"))]


def text_of(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell.source for cell in chapters.read(path).cells)


def test_the_contents_list_every_page():
    listed = re.findall(r"book/([\w-]+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(path.stem for path in PAGES)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_outputs_and_without_widget_frames(path):
    # nbval passes a notebook that has no outputs to compare.
    cells = [cell for cell in chapters.read(path).cells if cell.cell_type == "code"]
    remedy = f"Run: python -m tools.execute {path.stem}"
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)), remedy
    assert any(cell.outputs for cell in cells), remedy
    assert not re.search(r"jupyter\.widget|class=\\\"sliders", path.read_text(encoding="utf-8")), (
        remedy
    )


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_equations_are_numbered_in_order(path):
    numbers = [int(number) for number in re.findall(r"\\tag\{(\d+)\}", text_of(path))]
    assert numbers == list(range(1, len(numbers) + 1))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_no_bracket_is_swallowed_as_an_option_of_aligned(path):
    assert not re.search(r"\\begin\{aligned\}\s*\[", text_of(path))


def test_every_citation_has_an_entry_and_every_entry_is_cited():
    def keys(pattern, text):
        names = re.findall(pattern, text)
        return {(re.match(r"[\w-]+", name)[0], re.search(r"\d{4}", name)[0]) for name in names}

    cited = keys(r"\[([^\[\]]+\d{4}\)?)\]\(bibliography\.md\)", "".join(map(text_of, PAGES)))
    assert cited == keys(r"(?m)^- \*\*(.+?)\*\*", text_of(BOOK / "bibliography.md"))
