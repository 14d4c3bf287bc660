"""Under nbval, fail on a false claim, and skip a chapter whose recording is missing."""

import os

import pytest

from tools import chapters

os.environ["BCORRCA_STRICT"] = "1"  # the kernels inherit it


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    paths = {item.path for item in items if item.path.suffix == ".ipynb"}
    reasons = {path: chapters.why_not_runnable(chapters.read(path)) for path in paths}
    for item in items:
        if reason := reasons.get(item.path):
            item.add_marker(pytest.mark.skip(reason=reason))
