import json
import os
import shutil
import subprocess
import sys
import time

import pytest

from tools.browser import chromium
from tools.chapters import BOOK


@pytest.fixture(scope="session")
def browser():
    with chromium() as instance:
        yield instance


@pytest.fixture
def serve(tmp_path):
    """Run JupyterLab on loopback, away from the user's settings; give a chapter's copy its URL."""
    folders = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ["CONFIG", "DATA", "RUNTIME"]
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    log = tmp_path / "log"
    with log.open("w", encoding="utf-8") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=os.environ | folders | {"BCORRCA_WIDGETS": "live"},
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in log.read_text(encoding="utf-8"):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text(
                encoding="utf-8"
            )
            time.sleep(0.2)
        info = json.loads(
            next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text(encoding="utf-8")
        )

        def url_of(chapter):
            shutil.copy(BOOK / chapter, tmp_path)
            return f"{info['url']}lab/tree/{chapter}?token={info['token']}"

        yield url_of
    finally:
        server.terminate()
        server.wait()
