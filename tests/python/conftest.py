"""ctest sets PYTHONPATH to the build's folder python, and FRACFLOW_PROGRAM to its program."""
import os
import subprocess

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    path = os.environ.get("FRACFLOW_PROGRAM") or pytest.skip("FRACFLOW_PROGRAM is not set")
    return lambda *arguments: subprocess.run([path, *arguments], capture_output=True, text=True)
