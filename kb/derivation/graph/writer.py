"""Writes statements with all that the ontology entails, so that no query needs a reasoner.

A record owns its node and its parts. What it says of any other node is a *saying*, which is counted:
many records name one place, and the place goes only when the last of them does.
"""

from collections.abc import Callable, Hashable, Iterable
from datetime import date
from functools import lru_cache

from kb.derivation.ties import Tally, Ties, Topic
from kb.model.description import Key, local_id
from kb.model.kinds import short_id
from kb.model.rdf import CONCEPT, RDF, RDFS, SKOS, VV, Graph, literal
from kb.model.schema.ontology import Ontology
from kb.model.views import View

Node = dict[str, list[str]]
Saying = tuple[tuple[str, str], ...]
"""Properties with their values."""

SAID = "said"
_NAME = "name"
"""Stands for a property until the offered names are ranked."""
_RANK_DIGITS = 3
_SUBJECTS = CONCEPT["subject/"]


def said_topic(view: View, node: str) -> Topic:
    return (SAID, view.value, node)


def moved_topic(view: View, own_id: str) -> Topic:
    return ("moved", view.value, own_id)


class Writer:
    def __init__(
        self, ontology: Ontology, base_iri: str, view: View, ties: Ties, veil: Callable[[Key], Key]
    ) -> None:
        self.ontology, self.view, self.ties = ontology, view, ties
        self.graph = Graph()
        self._prefix = prefix = f"{base_iri}id/"
        self.iri = lru_cache(maxsize=65536)(lambda key: prefix + local_id(veil(key)))
        self.veil = veil
        """A record's key goes through this before it is part of another."""
        self.public = True
        """Whether the record being written is public."""
        self._own: dict[str, Node] = {}
        self._said: dict[str, Tally] = {}
        self._unsettled: set[str] = set()
        self._settled: set[str] = set()
        self._types = lru_cache(maxsize=None)(self._with_entailed)
        self.typed = lru_cache(maxsize=None)(self._typed)

    def begin(self, node: str | None, public: bool) -> None:
        """Starts on a record, which has no node of its own if others can describe the same."""
        self.public, self._own = public, {}
        if node:
            self._own[node] = self.graph.nodes.setdefault(node, {})
            self._unsettled.add(node)

    def add(self, subject: str, predicate: str, value: str) -> None:
        node = self._own.get(subject)
        if node is None:
            self.say(subject, ((predicate, value),))
        elif (values := node.get(predicate)) is None:
            singles = self.graph.singles
            node[predicate] = singles.get(value) or singles.setdefault(value, [value])
        elif values[-1] != value:
            self.graph.add(subject, predicate, value)

    def tally(self, node: str) -> Tally:
        if (found := self._said.get(node)) is None:
            found = self._said[node] = self.ties.told[said_topic(self.view, node)]
        return found

    def say(self, node: str, saying: Saying) -> None:
        tally = self.tally(node)
        tally[saying] = tally.get(saying, 0) + 1

    def facts_of_moving(self, node: str, keys: Iterable[Key]) -> list[tuple[Tally, Hashable]]:
        """That the IRIs which these keys give lead to the node, if they lead nowhere else."""
        facts: list[tuple[Tally, Hashable]] = []
        for own_id in {short_id(self.iri(key)) for key in keys} - {short_id(node)}:
            facts.append((self.tally(node), ((VV.formerId, literal(own_id)),)))
            facts.append((self.ties.told[moved_topic(self.view, own_id)], short_id(node)))
        return facts

    def moved(self, node: str, keys: Iterable[Key]) -> None:
        for tally, fact in self.facts_of_moving(node, keys):
            tally[fact] = tally.get(fact, 0) + 1

    def has(self, own_id: str) -> bool:
        """A node that records share, once the graph is built."""
        return bool(self.ties.known(said_topic(self.view, self._prefix + own_id)))

    def current_id(self, own_id: str) -> str:
        if self.has(own_id):
            return own_id
        return str(min(self.ties.known(moved_topic(self.view, own_id)), default=own_id))

    def state(self, subject: str, predicate: str, value: str) -> None:
        forwards, backwards = self.ontology.entailed(predicate)
        for entailed in forwards:
            self.add(subject, entailed, value)
        if backwards and value[0] != '"':
            for inverse in backwards:
                self.add(value, inverse, subject)

    def state_if(self, subject: str, predicate: str, value: str | int | date | None) -> None:
        if value is not None:
            self.add(subject, predicate, literal(value))

    def _with_entailed(self, owl_class: str) -> list[str]:
        return list(self.ontology.types(owl_class))

    def _typed(self, owl_class: str) -> Saying:
        return tuple((RDF.type, entailed) for entailed in self.ontology.types(owl_class))

    def classify(self, node: str, owl_class: str) -> None:
        own = self._own.get(node)
        if own is None or RDF.type in own:
            self.say(node, self.typed(owl_class))
        else:
            own[RDF.type] = self._types(owl_class)

    def unveiled(self, key: Key) -> str:
        """The IRI for a key that has no concealed name in it."""
        return self._prefix + local_id(key)

    def part(self, key: Key, owl_class: str, label: str) -> str:
        """A node that belongs to the record being written."""
        node = self._prefix + local_id(key)
        if node not in self._own:
            fresh = {RDF.type: self._types(owl_class), RDFS.label: [literal(label)]}
            self._own[node] = self.graph.nodes[node] = fresh
        return node

    def offer(self, text: str, own: bool = False, stand_in: bool = False) -> tuple[str, str]:
        """Of a label. A record's own beats a mention's, and a public spelling a withheld one."""
        return _NAME, f"{not own:d}{not self.public:d}{stand_in:d}{text}"

    def name(self, node: str, text: str, own: bool = False, stand_in: bool = False) -> None:
        predicate, offered = self.offer(text, own, stand_in)
        if node in self._own:
            self._own[node].setdefault(predicate, []).append(offered)
        else:
            self.say(node, ((predicate, offered),))

    def widen(self, node: str, earliest: date | None, latest: date | None) -> None:
        self.state_if(node, VV.earliest, earliest)
        self.state_if(node, VV.latest, latest)
        if node in self._own:
            _keep_outer_bounds(self._own[node])

    def finish(self) -> Graph:
        self.complete([*self._unsettled, *self._said])
        self._unsettled.clear()
        return self.graph

    def complete(self, nodes: Iterable[str]) -> None:
        """Gives nodes all that any record says of them."""
        graph, ties = self.graph, self.ties
        for iri in nodes:
            if iri in self._settled:
                continue
            self._settled.add(iri)
            sayings = list(self._said.get(iri, ()))
            if ties.is_partial:
                sayings += ties.elsewhere(said_topic(self.view, iri))
            more: Node = {}
            for saying in sayings:
                for predicate, value in saying:
                    more.setdefault(predicate, []).append(value)
            if not more and iri not in graph.nodes:
                continue
            node = graph.nodes.setdefault(iri, {})
            for predicate, values in more.items():
                node[predicate] = list(dict.fromkeys((*node.get(predicate, ()), *values)))
            if more:
                _keep_outer_bounds(node)
            if offered := node.pop(_NAME, None):
                _choose_label(node, offered)
                if VV.Subject in node.get(RDF.type, ()):
                    node[SKOS.prefLabel], node[SKOS.inScheme] = node[RDFS.label][:1], [_SUBJECTS]


def _keep_outer_bounds(node: Node) -> None:
    for predicate, outermost in ((VV.earliest, min), (VV.latest, max)):
        if len(node.get(predicate, ())) > 1:
            node[predicate] = [outermost(node[predicate])]


def _choose_label(node: Node, offered: list[str]) -> None:
    if len(offered) == 1 and RDFS.label not in node:
        node[RDFS.label] = [literal(offered[0][_RANK_DIGITS:])]
        return
    ranks: dict[str, str] = {}
    for offer in sorted(offered, key=lambda offer: (offer[:_RANK_DIGITS], -len(offer), offer)):
        ranks.setdefault(offer[_RANK_DIGITS:], offer[:_RANK_DIGITS])
    label, *others = ranks
    node[RDFS.label] = list(dict.fromkeys([*node.get(RDFS.label, ()), literal(label)]))
    if others := [literal(text) for text in others if ranks[text][-1] == "0"]:
        node[SKOS.altLabel] = [*node.get(SKOS.altLabel, ()), *others]
