import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools import build, chapters


def write_chapter(folder, code, **cell):
    path = folder / "01-trial.ipynb"
    cells = [new_markdown_cell("# Trial\n\nProse."), new_code_cell(code, **cell)]
    nbformat.write(new_notebook(cells=cells), path)
    return path


def test_the_fingerprint_follows_the_package_and_the_results_only(tmp_path):
    seen = [build.fingerprint(tmp_path)]
    for name, text in [
        ("bcorrca/models/cca.py", "one"),
        ("bcorrca/models/cca.py", "two"),
        ("data/results/table.csv", "1"),
        ("README.md", "words"),
    ]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        seen.append(build.fingerprint(tmp_path))
    assert len(set(seen)) == 4
    assert seen[-1] == seen[-2]


def test_a_chapter_is_rerun_only_when_it_or_its_inputs_change(tmp_path, monkeypatch):
    monkeypatch.setattr(chapters, "run", lambda notebook, widgets: notebook)
    path = write_chapter(tmp_path, "1")
    reruns = [build.stage_chapter(path, tmp_path / "source", inputs) for inputs in "aab"]
    assert reruns == [True, False, True]
    assert build.stage_chapter(write_chapter(tmp_path, "2"), tmp_path / "source", "b")


@pytest.mark.parametrize("code", ["assert 1 == 2", "import warnings; warnings.warn('1 == 2')"])
def test_an_error_or_a_warning_in_a_cell_fails_the_build(tmp_path, code):
    with pytest.raises(RuntimeError, match=r"(?s)01-trial.ipynb failed.*1 == 2"):
        build.stage_chapter(write_chapter(tmp_path, code), tmp_path / "source", "")


def test_without_its_recording_a_chapter_keeps_its_outputs_and_says_why(tmp_path, monkeypatch):
    monkeypatch.delenv("BCORRCA_DATA", raising=False)
    monkeypatch.setenv("BCORRCA_CACHE", str(tmp_path))
    stored = [new_output("stream", text="stored")]
    path = write_chapter(tmp_path, "1 / 0", outputs=stored, metadata={"tags": ["needs-five-box"]})
    build.stage_chapter(path, tmp_path / "source", "")

    prose, code = chapters.read(tmp_path / "source/book" / path.name).cells
    assert prose.source.startswith("# Trial\n")
    assert "stored outputs" in prose.source and "make data" in prose.source
    assert code.outputs == stored
