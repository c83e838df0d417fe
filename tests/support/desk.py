"""An archivist's commands against one knowledge base, run in this process for speed."""

import json
import shlex
from contextlib import chdir
from functools import lru_cache
from pathlib import Path

from pyoxigraph import RdfFormat
from typer.testing import CliRunner

from api.cli.main import app
from kb.model.errors import VivavoceError
from kb.model.memory import without_cycle_collection
from kb.model.views import View
from kb.storage.directory import Directory
from kb.storage.leases import open_view
from tests.support.rows import write_csv


@lru_cache(maxsize=4)
def _statements(generation, view):
    """A generation never changes."""
    with open_view(generation, view) as store:
        lines = store.dump(format=RdfFormat.N_QUADS).decode().split(" .\n")
    return "\n".join(sorted(line for line in lines if "/id/" in line.partition(" ")[0]))


class Desk:
    def __init__(self, kb, folder=None):
        self.kb, self.folder = Path(kb), folder or Path(kb).parent

    def __call__(self, line, status=0):
        """What the command prints."""
        # A load turns the collector off for the rest of its process.
        with chdir(self.folder), without_cycle_collection():
            done = CliRunner().invoke(app, [*shlex.split(line), "--kb", str(self.kb)])
        if isinstance(done.exception, VivavoceError):
            code, said = 2, f"{done.output}Error: {done.exception}"
        elif done.exception and not isinstance(done.exception, SystemExit):
            raise done.exception
        else:
            code, said = done.exit_code, done.stdout if "--json" in line else done.output
        assert status is None or code == status, said
        return said

    def json(self, line, status=0):
        return json.loads(self(f"{line} --json", status))

    def load(self, rows, options="", name="t.csv", status=0):
        write_csv(self.folder / name, rows)
        return self.json(f"load {name} {options}", status)

    def text(self, view=View.PUBLIC):
        """Every statement about the archive's own things."""
        directory = Directory(self.kb)
        if not directory.exists():
            return ""
        return _statements(directory.generations / directory.pointer().generation, view)

    def shows(self, *markers, view=View.PUBLIC):
        text = self.text(view)
        return [marker for marker in markers if marker in text]
