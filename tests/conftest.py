import gc
import os
import shutil

import pytest
from hypothesis import settings

import api
from api.demo import load_demo
from kb.storage.directory import Directory
from kb.storage.stored import OUT_OF_STEP
from kb.storage.tokens import create_token
from tests.support.programs import ROOT, serving, unavailable
from tests.support.rows import write_csv

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

MEMORY, ROOM = "/dev/shm", 4 * 2**30


def pytest_configure():
    """A third of the suite's time would be spent waiting for a disk to sync."""
    if os.access(MEMORY, os.W_OK) and shutil.disk_usage(MEMORY).free > ROOM:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", MEMORY)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """Published specifications and real files, which are not ours to ship."""
    folder = ROOT.parent / "shared"
    if not (folder / "specs").is_dir():
        unavailable("the folder ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "kb"
    load_demo(Directory(path))
    return path


@pytest.fixture(scope="session")
def token(demo):
    return create_token(Directory(demo), "tests")


@pytest.fixture(scope="session")
def server(demo):
    with serving(demo) as running:
        yield running


@pytest.fixture
def kb(tmp_path):
    return tmp_path / "kb"


@pytest.fixture
def load(kb, tmp_path):
    """Loads tables, named by keyword, into `kb`."""

    def load_tables(expect_errors=False, skip_invalid=False, **tables):
        files = [write_csv(tmp_path / "in" / f"{name}.csv", rows) for name, rows in tables.items()]
        report = api.load(files, kb=kb, open_by_default=True, skip_invalid=skip_invalid)
        errors = [problem for problem in report["problems"] if problem["severity"] == "error"]
        assert bool(errors) == (expect_errors or skip_invalid), errors
        return report

    return load_tables


@pytest.fixture(autouse=True)
def no_hidden_rebuild(caplog):
    """Workings that do not fit are mended by a rebuild, which would hide the fault from a test."""
    yield
    assert [r.getMessage() for r in caplog.get_records("call") if r.msg == OUT_OF_STEP] == []
