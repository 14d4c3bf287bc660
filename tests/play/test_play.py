"""No cell raises for a reader who changes the settings and runs every cell twice."""

import pytest

from tools import chapters, play


@pytest.mark.parametrize("change", play.CHANGES)
@pytest.mark.parametrize("path", sorted(chapters.BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_no_cell_raises(path, change):
    notebook = chapters.read(path)
    if reason := chapters.why_not_runnable(notebook):
        pytest.skip(reason)
    cells = play.play(notebook, change).cells
    assert cells and all(cell.execution_count for cell in cells if cell.source.strip())
