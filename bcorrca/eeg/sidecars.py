"""The text files that BIDS keeps beside a recording: its events and its channels."""

import codecs
import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from bcorrca.exceptions import DataWarning, warn

# Spreadsheets put their own suffix on a file that they save.
SUFFIXES = (".tsv", ".csv", ".txt")
CODE_COLUMNS = ("trial_type", "value", "event_type")
EMPTY = ("", "n/a", "na", "nan", "#n/a", "null", "none", "-")
# The folders that lie between a BIDS data set's root and a recording.
LEVELS = re.compile(r"(sub|ses)-\w+|i?eeg|meg")


class Event(NamedTuple):
    """One occurrence of a code, in seconds from the first sample."""

    onset: float
    duration: float
    code: str


def stem(path: Path) -> str:
    """Return a file's name without its suffix, which may be ``.fif.gz``."""
    return Path(re.sub(r"(?i)\.gz$", "", path.name)).stem


def find_sidecar(recording: Path, kind: str) -> Path | None:
    """Find the nearest ``events`` or ``channels`` file that applies, by BIDS's inheritance."""
    labels = set(stem(recording).lower().split("_")) | {kind}
    for folder in recording.parents:
        found = [
            path
            for suffix in SUFFIXES
            for path in sorted(folder.iterdir())
            if path.name.lower().endswith(kind + suffix)
            and set(path.stem.lower().split("_")) <= labels
        ]
        if found or not LEVELS.fullmatch(folder.name):
            break
    return max(found, key=lambda path: path.stem.count("_"), default=None)


def read_events(path: Path) -> list[Event]:
    """Read every code of an events file. A response time adds the code ``response_time``."""
    rows = _read_table(path, "onset")
    if rows and not any(set(CODE_COLUMNS) & set(row) for row in rows.values()):
        raise ValueError(f"{path.name} names no events. Add a trial_type or value column")
    onsets, durations = _numbers(path, rows, "onset"), _numbers(path, rows, "duration")
    if undated := [line for line in rows if line not in onsets]:
        warn(f"{path.name} has no onset on lines {undated}, which are left out.", DataWarning)
    events: list[Event] = []
    for column in CODE_COLUMNS:
        taken = {event.code for event in events}
        for line, onset in onsets.items():
            code = re.sub(r"^(-?\d+)[.,]0+$", r"\1", rows[line].get(column, ""))
            if code and code not in taken:
                events.append(Event(onset, durations.get(line, 0.0), code))
    for line, delay in _numbers(path, rows, "response_time", required=False).items():
        if line in onsets and delay > 0:
            events.append(Event(onsets[line] + delay, 0.0, "response_time"))
    return events


def read_channels(path: Path) -> dict[str, tuple[str, bool]]:
    """Return each channel's type, in lower case and empty if unknown, and whether it is bad."""
    channels = {}
    for line, row in _read_table(path, "name").items():
        status = row.get("status", "good").lower()
        if status not in ("good", "bad"):
            raise ValueError(
                f"{path.name}, line {line}: the status is {row['status']!r}. Write good or bad"
            )
        kind = row.get("type", "").lower()
        if not re.fullmatch("[a-z_ ]*", kind) or "name" not in row:
            raise ValueError(
                f"{path.name}, line {line}: give the channel a name, and a type such as EEG or EOG"
            )
        channels[row["name"]] = (kind, status == "bad")
    return channels


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:  # Windows's Western code page, usually for the µ of µV
        text = data.decode("utf-8-sig", errors="surrogateescape")
        return re.sub(
            "[\udc80-\udcff]", lambda b: bytes([ord(b[0]) % 256]).decode("cp1252", "replace"), text
        )


def _read_table(path: Path, key: str) -> dict[int, dict[str, str]]:
    """Return the cells that are not empty, by line and column, below the header that has `key`."""
    text = _decode(path.read_bytes()).translate(dict.fromkeys(map(ord, "\ufeff\0\x1a")))
    for delimiter in "\t;,":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise ValueError(f"{path.name} is not a table of text ({error})") from error
        header: list[str] = []
        rows = {}
        for line, cells in lines:
            names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
            if key in names and (not header or names == header):
                header = names
            elif header and any(cells) and not cells[0].startswith("#"):
                if any(cells[len(header) :]):
                    raise ValueError(
                        f"{path.name}, line {line}: there are more cells than headings. Separate "
                        "the columns with tabs"
                    )
                pairs = zip(header, cells, strict=False)
                rows[line] = {name: cell for name, cell in pairs if cell.lower() not in EMPTY}
        if header:
            return rows
    raise ValueError(
        f"{path.name} has no column called {key}. Save it as text with a line of headings, and "
        "tabs between the columns"
    )


def _numbers(
    path: Path, rows: dict[int, dict[str, str]], column: str, required: bool = True
) -> dict[int, float]:
    """Read a column of seconds, whose decimal mark is either the point or the comma throughout."""
    cells = {line: row[column] for line, row in rows.items() if column in row}
    mark = r"\." if any("." in cell for cell in cells.values()) else ","
    numbers = {}
    for line, cell in cells.items():
        if re.fullmatch(rf"[-+]?(\d+{mark}?\d*|{mark}\d+)([eE][-+]?\d+)?", cell):
            numbers[line] = float(cell.replace(",", "."))
        elif required:
            raise ValueError(
                f"{path.name}, line {line}: the {column} is {cell!r}. Write a plain number of "
                "seconds with no thousands separator, such as 1234.5"
            )
    return numbers
