"""A person's dates of existence, without giving the public their birthday."""

from collections.abc import Iterator

from kb.model.values.dates import parse_date
from loaders.reading.export_headers import STAFF


def life_dates(text: str) -> Iterator[tuple[str, str]]:
    """The cells of an authority record, for `birth/death` or for one date."""
    born, slash, died = text.partition("/")
    try:
        when = parse_date(born)
    except ValueError:
        yield STAFF + "date" if born else "date", text
        return
    if not (when.earliest and when.latest and when.precision in ("month", "day", "time")):
        yield "date", text
    elif slash:
        yield from (("date", f"{when.earliest.year}/{died}"), ("date of birth", born))
    else:
        years = dict.fromkeys(str(day.year) for day in (when.earliest, when.latest))
        yield from (("date", "/".join(years)), (STAFF + "date", text))
