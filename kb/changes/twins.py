"""Records that are probably one, under two keys. A restriction on either must reach the other."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from kb.derivation.joins.containers import parent_component
from kb.model.description import Description, Key
from kb.model.folding import fold, fold_heading, loose_code
from kb.model.rdf import DCTERMS, VV
from kb.model.schema.profile import Nature
from kb.model.values.model import When
from kb.model.values.name_forms import name_key

_PLACING = (
    *(DCTERMS.identifier, VV.collection, VV.project, VV.closureReason),
    *(VV.position, VV.parentComponent, VV.referenceCode, VV.markup),
)
_TELLING_A_UNIT = (VV.findingAid, VV.parentComponent, DCTERMS.identifier, VV.dateText)


def _title(record: Description) -> str:
    return fold_heading(record.own_label)


def _narrators(record: Description) -> frozenset[str]:
    return frozenset(name_key(value.text) for value in record.values.get(VV.narrator, ()))


def _codes(record: Description) -> set[str]:
    if record.profile.level:
        return {loose_code(record.number)}
    typed = [*record.keys(DCTERMS.identifier), *record.keys(VV.componentId)]
    return {loose_code(code) for code in typed or [record.number] if code != "archdesc"} - {""}


def _days(record: Description) -> set[object]:
    paths = (VV.recordedOn, DCTERMS.date, DCTERMS.created)
    return {when.earliest for path in paths for when in record.get(path, When) if when.earliest}


def _description(record: Description) -> tuple[tuple[str, str], ...]:
    fields = record.profile.fields
    return tuple(
        (path, fold("".join(texts)))
        for path, texts in sorted(record.record.cells.items())
        if not (path in _PLACING or fields[path].in_key or fields[path].restricts)
    )


class Twins:
    """`record_with` gives any unit of the finding aids among them, by its key."""

    def __init__(
        self, candidates: Iterable[Description], record_with: Callable[[Key], Description | None]
    ) -> None:
        self._record_with = record_with
        self._by_sign: dict[str, list[Description]] = defaultdict(list)
        for record in candidates:
            for sign in self._signs(record):
                self._by_sign[sign].append(record)

    @staticmethod
    def _signs(record: Description) -> set[str]:
        if record.profile.nature not in (Nature.TESTIMONY, Nature.CONTAINER, Nature.AUTHORITY):
            return set()
        return {*_codes(record), f" {_title(record)}"} - {" "}

    def _collection(self, record: Description) -> str:
        if record.profile.level:
            return record.key[1].lstrip("0") if record.key else ""
        seen = {record}
        while (whole := self._record_with(parent_component(record) or ())) and whole not in seen:
            seen.add(record := whole)
        return _title(record) if VV.findingAid in record.values else record.first_key(VV.collection)

    def of(self, restricted: Description) -> Iterator[Description]:
        near = (
            one for sign in sorted(self._signs(restricted)) for one in self._by_sign.get(sign, ())
        )
        return (
            o for o in dict.fromkeys(near) if o.key != restricted.key and self.alike(restricted, o)
        )

    def alike(self, restricted: Description, other: Description) -> bool:
        titles = bool(_title(restricted)) and _title(restricted) == _title(other)
        ours, theirs = _narrators(restricted), _narrators(other)
        collections = self._collection(restricted), self._collection(other)
        together = collections[0] == collections[1]
        if codes := _codes(restricted) & _codes(other):
            # A short list of closures may give little but the number, and "7" is anyone's.
            telling = any(not code.isdigit() or len(code) > 3 for code in codes)
            unplaced = together or not collections[0]
            if titles or ours & theirs or (telling and unplaced and not (ours and theirs)):
                return True
        if not titles or restricted.profile is not other.profile:
            return False
        if VV.parentComponent in other.values and all(
            restricted.keys(path) == other.keys(path) for path in _TELLING_A_UNIT
        ):
            # A unit with no id of its own gets another when its audience changes.
            return True
        days = _days(restricted), _days(other)
        if ours and ours == theirs and together:
            return not all(days) or days[0] == days[1]
        # With no narrator to go by, only a copy of the whole description will do.
        said = _description(restricted)
        return said == _description(other) and (together or len(said) > 2 or bool(ours))
