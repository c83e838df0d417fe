"""An item's interview. One that has no record of its own is known by what its items say."""

from collections.abc import Collection

from kb.derivation.graph.writer import Writer
from kb.derivation.joins.interviews import BY_NARRATOR
from kb.derivation.joins.structure import Structure
from kb.derivation.ties import Topic
from kb.model.description import Description, Key
from kb.model.rdf import VV, literal
from kb.model.scripts import joined_names
from kb.model.values.model import Named, When

_SPEAKERS = (VV.narrator, VV.interviewer)
_RESTATED = dict.fromkeys(_SPEAKERS, VV.participant) | {VV.collection: VV.documentedIn}


def _day_of(item: Description) -> str:
    days = (when.earliest for when in item.get(VV.recordedOn, When) if when.earliest)
    return str(min(days, default=""))


class InterviewWriter:
    def __init__(
        self, writer: Writer, structure: Structure, items: Collection[Description]
    ) -> None:
        self._writer, self._structure = writer, structure
        for item in items:
            for key in structure.attachments[item.key].interviews:
                if key[0] == BY_NARRATOR:
                    writer.ties.tell(self._days_topic(key), _day_of(item))

    def _days_topic(self, interview: Key) -> Topic:
        return ("sittings", self._writer.view.value, *interview)

    def join(self, item: Description, node: str, key: Key, is_described: bool) -> None:
        writer, graph = self._writer, self._writer.graph
        interview = writer.iri(key)
        writer.add(node, VV.interview, interview)
        if is_described:
            for speaker in _SPEAKERS:
                if speaker not in item.profile.fields:
                    for person in graph.objects(interview, speaker):
                        writer.state(node, speaker, person)
            return
        writer.classify(interview, VV.Interview)
        own = self._structure.schema.profiles.get(key[0])
        pattern = own.label_pattern if own else item.profile.interview_label
        narrators = [narrator.name for narrator in item.get(VV.narrator, Named)]
        names = joined_names(narrators)
        known_as = names or "".join(n.text for n in item.values.get(VV.interviewNumber, ()))
        writer.name(interview, pattern.replace("{}", known_as).strip(), stand_in=not names)
        for predicate in (*_SPEAKERS, VV.project, VV.collection):
            for term in graph.objects(node, predicate):
                writer.state(interview, predicate, term)
                if predicate in _RESTATED:
                    writer.add(interview, _RESTATED[predicate], term)
        if not own:
            writer.moved(interview, [("interview of", *item.key)])
            self._add_sitting(item, node, key, pattern.replace("{}", names))

    def _add_sitting(self, item: Description, node: str, key: Key, label: str) -> None:
        """Where one row is a whole sitting, its date and place are the sitting's."""
        writer, graph, position = self._writer, self._writer.graph, 1
        interview, sitting = writer.iri(key), writer.iri(("sitting", *key[1:]))
        if key[0] == BY_NARRATOR:
            day = _day_of(item)
            position += sorted(writer.ties.ask(item.key, self._days_topic(key))).index(day)
            sitting = writer.unveiled(("sitting", *writer.veil(key), day))
        writer.moved(sitting, [("sitting", *item.key)])
        writer.classify(sitting, VV.Session)
        writer.name(sitting, f"{label} ({position})", stand_in=True)
        writer.add(interview, VV.session, sitting)
        writer.add(sitting, VV.position, literal(position))
        for event in graph.objects(node, VV.event):
            writer.add(interview, VV.event, event)
        for subject in (interview, sitting):
            for predicate in (VV.earliest, VV.latest, VV.recordedAt, VV.recordedOn):
                for term in graph.objects(node, predicate):
                    writer.state(subject, predicate, term)
