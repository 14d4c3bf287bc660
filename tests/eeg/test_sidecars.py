import pytest

from bcorrca.eeg import sidecars

EVENTS = "onset\tduration\tvalue\n1.5\t0\t8\n20.25\tn/a\tdrücken\n"
SAVED_AS = {
    "plain": EVENTS.encode(),
    "byte-order mark": EVENTS.encode("utf-8-sig"),
    "unicode text": EVENTS.replace("\n", "\r\n").encode("utf-16"),
    "code page": EVENTS.encode("cp1252"),
    "commas": EVENTS.replace("\t", ",").encode(),
    "decimal commas": EVENTS.replace("\t", ";").replace(".", ",").encode(),
    "title and empty rows": f"My events\t\t\n\n{EVENTS}\t\t\n".encode(),
    "retyped": EVENTS.replace("onset", '" Onset "').replace("8", "8.0").replace("n/a", "").encode(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_events_are_read_as_spreadsheets_save_them(tmp_path, form):
    (path := tmp_path / "events.tsv").write_bytes(SAVED_AS[form])
    assert sidecars.read_events(path) == [(1.5, 0, "8"), (20.25, 0, "drücken")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EVENTS.replace("20.25", "1,234"), "line 3: the onset is '1,234'"),
        (EVENTS.replace("\t", ",").replace("1.5", "1,5"), "line 2: there are more cells"),
        (EVENTS.replace("onset", "time"), "no column called onset"),
        (EVENTS.replace("value", "what"), "Add a trial_type or value column"),
    ],
)
def test_an_unclear_table_is_refused_by_line(tmp_path, text, message):
    (path := tmp_path / "events.tsv").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=message):
        sidecars.read_events(path)


def test_an_event_without_an_onset_is_reported(tmp_path):
    (path := tmp_path / "events.tsv").write_text(EVENTS.replace("1.5", "n/a"), encoding="utf-8")
    with pytest.warns(UserWarning, match=r"no onset on lines \[2\]"):
        assert len(sidecars.read_events(path)) == 1
