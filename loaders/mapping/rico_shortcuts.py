"""RiC-O has several ways to say one thing. A restriction must be found in whichever was taken."""

import re
from collections import defaultdict
from collections.abc import Iterator

from kb.answers.linking.authority import RICO
from kb.model.rdf import RDF, Graph

_OF_RELATIONS = {
    "WholePartRelation": "hasOrHadPart",
    "RecordResourceToInstantiationRelation": "hasOrHadInstantiation",
    "InstantiationToInstantiationRelation": "hasOrHadDerivedInstantiation",
    "DerivationRelation": "hasOrHadDerivedInstantiation",
    "RuleRelation": "regulatesOrRegulated",
    **dict.fromkeys(("CreationRelation", "AuthorshipRelation"), "hasCreator"),
    **dict.fromkeys(("OrganicProvenanceRelation", "AgentOriginationRelation"), "hasProvenance"),
}
# The names of version 0.1 among them.
_SAME = {
    **dict.fromkeys(("isIncludedInTransitive", "includedIn"), "isOrWasIncludedIn"),
    **dict.fromkeys(("includesTransitive", "includes"), "includesOrIncluded"),
    **dict.fromkeys(
        ("isPartOfTransitive", "isConstituentOfTransitive", "isPartOf"), "isOrWasPartOf"
    ),
    **dict.fromkeys(("hasPartTransitive", "hasConstituentTransitive", "hasPart"), "hasOrHadPart"),
    "instantiates": "isOrWasInstantiationOf",
    "regulatedBy": "isOrWasRegulatedBy",
    "createdBy": "hasCreator",
    "hasAgentName": "hasOrHadAgentName",
    "hasSubject": "hasOrHadSubject",
    "heldBy": "hasOrHadHolder",
}
_BACKWARDS = {"regulatesOrRegulated": "isOrWasRegulatedBy", "regulates": "isOrWasRegulatedBy"}
_FROM_RELATION = re.compile(r"\w*[rR]elationHas(Source|Target)")
_TO_RELATION = re.compile(r"\w+Is(Source|Target)Of\w*Relation")


def _said(subject: str, name: str, value: str) -> tuple[str, str, str]:
    if name in _BACKWARDS:
        return value, RICO[_BACKWARDS[name]], subject
    return subject, RICO[_SAME.get(name, name)], value


def shortcuts(graph: Graph) -> Iterator[tuple[str, str, str]]:
    """The plain statements that the graph's other forms amount to."""
    ends: dict[tuple[str, str], list[str]] = defaultdict(list)
    for subject, predicate, value in graph:
        name = predicate.removeprefix(RICO.iri)
        if name in _SAME or name in _BACKWARDS:
            yield _said(subject, name, value)
        elif end := _FROM_RELATION.fullmatch(name):
            ends[subject, end[1]].append(value)
        elif end := _TO_RELATION.fullmatch(name):
            ends[value, end[1]].append(subject)
        elif name == "proxyFor":
            wholes = graph.objects(subject, RICO.proxyIn)
            yield from (_said(value, "isOrWasIncludedIn", whole) for whole in wholes)
    for (relation, side), sources in ends.items():
        types = (t.removeprefix(RICO.iri) for t in graph.objects(relation, RDF.type))
        for name in filter(None, map(_OF_RELATIONS.get, types)) if side == "Source" else ():
            yield from (
                _said(s, name, t) for s in sources for t in ends.get((relation, "Target"), ())
            )
