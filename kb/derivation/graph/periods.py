"""The bounds that its dates give a record or an event."""

from datetime import date

from kb.derivation.graph.writer import Writer
from kb.model.description import Description
from kb.model.rdf import VV, literal
from kb.model.schema.profile import Field
from kb.model.values.dates import merged
from kb.model.values.model import Span, When


def widen(writer: Writer, node: str, bounds: str, when: When) -> None:
    """`bounds` is what a field's vvs:bounds says."""
    earliest = when.earliest if bounds != "end" else None
    writer.widen(node, earliest, when.latest if bounds != "start" else None)
    if when.is_ongoing:
        writer.add(node, VV.ongoing, literal(True))


def bound_record(
    writer: Writer, record: Description, node: str, dated: list[tuple[Field, When]]
) -> None:
    ends = (when.latest for field, when in dated if field.bounds == "end" and when.latest)
    writer.state_if(node, VV.latestEnd, max(ends, default=None))
    own = [
        (f.bounds, w) for f, w in dated if not f.about and (w.earliest or w.latest or w.is_ongoing)
    ]
    own = [(bounds, when) for bounds, when in own if bounds != "fallback"] or own
    if len(own) == 1 and record.profile.is_a(VV.Item):
        # A photograph with a start and no end was taken on that date.
        own = [("both", own[0][1])]
    if len(own) == 1 and not own[0][1].spans:
        widen(writer, node, *own[0])
    elif spans := _spans(own):
        first, last = spans[0][0], spans[-1][1]
        writer.widen(node, first if first > date.min else None, last if last < date.max else None)
        if any(when.is_ongoing for _, when in own):
            writer.add(node, VV.ongoing, literal(True))
        for start, end in spans if len(spans) > 1 else ():
            writer.add(node, VV.span, literal(f"{start}/{end}"))


def _spans(dated: list[tuple[str, When]]) -> tuple[Span, ...]:
    starts = [when.earliest for bounds, when in dated if bounds == "start" and when.earliest]
    ends = [when.latest for bounds, when in dated if bounds == "end" and when.latest]
    found = [
        span
        for bounds, when in dated
        if bounds not in ("start", "end") and (when.earliest or when.latest)
        for span in when.spans or [(when.earliest or date.min, when.latest or date.max)]
    ]
    paired = [(min(starts, default=date.min), max(ends, default=date.max))]
    return merged(found + paired * bool(starts or ends))
