"""Tables read, checked and joined in memory: all of a load but the disk."""

from datetime import date
from functools import cached_property

from pyoxigraph import QueryBoolean, RdfFormat, Store

from kb.changes.intake import take_in
from kb.changes.verdict import judge
from kb.checking.engine import Engine
from kb.model.rdf import PREFIXES
from kb.storage.stored import nothing_stored, rules_of
from loaders.mapping.batches import BatchReader, ReadOptions
from tests.support.rows import as_csv


def read(*tables, **options):
    """Each table is bytes, text or a list of rows."""
    reader = BatchReader(rules_of(None), ReadOptions(**options))
    for number, table in enumerate(tables, 1):
        content = as_csv(table) if isinstance(table, list) else table
        reader.read(content.encode() if isinstance(content, str) else content, f"t{number}.csv")
    return reader.finish()


class View:
    def __init__(self, graph):
        self.graph = graph

    @cached_property
    def text(self):
        return "".join(self.graph.ntriples())

    @cached_property
    def _store(self):
        store = Store()
        store.load(self.text, RdfFormat.N_TRIPLES)
        return store

    def __contains__(self, text):
        return text in self.text

    def __call__(self, pattern, select="?x"):
        """Sorted values, or tuples of them where several variables are selected."""
        result = self._store.query(f"SELECT {select} {{ {pattern} }}", prefixes=PREFIXES)
        rows = sorted(tuple(term.value if term else "" for term in found) for found in result)
        return [found[0] if len(found) == 1 else found for found in rows]

    def ask(self, pattern):
        answer = self._store.query(f"ASK {{ {pattern} }}", prefixes=PREFIXES)
        assert isinstance(answer, QueryBoolean)
        return bool(answer)

    def labels(self, owl_class):
        return self(f"?thing a vv:{owl_class} ; rdfs:label ?x")


class Archive:
    def __init__(self, *tables, today=date(2026, 1, 1), engine=Engine.COMPILED, **options):
        self.batch = read(*tables, **{"open_by_default": True} | options)
        self.verdict = judge(take_in(self.batch, nothing_stored(None, today)), engine)
        self.catalogue, self.problems = self.verdict.revision.after, self.verdict.problems
        self.errors = [problem for problem in self.problems if problem.severity == "error"]

    def warnings(self, code):
        return [p for p in self.problems if p.code == code and p.severity != "error"]

    @cached_property
    def staff(self):
        assert not self.errors
        return View(self.catalogue.staff_graph)

    @cached_property
    def public(self):
        assert not self.errors
        return View(self.catalogue.public_graph)
