"""A date in a field: how strictly it is read, and what is said when it cannot be."""

import re
from dataclasses import replace

from kb.model.messages import worded
from kb.model.schema.lexicon import Lexicon
from kb.model.schema.profile import Field
from kb.model.values.calendars import ImpossibleDateError, NotADateError, UnclearDateError
from kb.model.values.dates import exact_date, parse_date
from kb.model.values.model import Faulty, Period, Remark, Value, When
from kb.model.values.passages import is_for_good, years_in
from kb.model.values.splitting import lifts, says_none

_FIGURES_ALONE = re.compile(r"[\d\s./~年月日년월일-]+")
_FAR_AHEAD = Remark(
    "warning",
    "far-ahead",
    worded("This date lies centuries ahead."),
    worded("Correct the year, or name its era, as in 단기 4281년."),
)
_LONG_PAST = Remark(
    "error",
    "date",
    worded("No embargo ended so long ago. A spreadsheet may have turned a year into this date."),
    worded("Format the column as text, and type the date again."),
)
_DATE_FORMS = worded("Write YYYYMMDD or YYYY-MM-DD, with 00 for a part that is not known.")
_ABOUT_OR_FROM = Remark(
    "warning",
    "about-or-from",
    worded("In EDTF ~ means about, and in Korean use from. This was read as about."),
    worded("Write circa 1931, or 1931/.. for an open end."),
)


def _checked(when: When, field: Field) -> Value:
    if field.governs and when.earliest and not when.latest:
        # "2030~" must not pass for an embargo without an end.
        raise NotADateError
    if field.governs and when.latest and when.latest.year < 1912:
        # A cell formatted as a date turns the year 2030 into 1905-07-22.
        return Faulty(when.text, remark=_LONG_PAST)
    if not field.governs and any(day and day.year >= 2200 for day in (when.earliest, when.latest)):
        return replace(when, remark=_FAR_AHEAD)
    if (
        field.language == "en"
        and when.text.isascii()
        and when.is_ongoing
        and when.text.endswith("~")
    ):
        about = parse_date(when.text.rstrip("~"))
        return replace(about, text=when.text, approximate=True, remark=_ABOUT_OR_FROM)
    return when


def read_date(text: str, field: Field, lexicon: Lexicon) -> Value:
    if field.governs and (years := years_in(text)):
        return Period(text, None, None, "unknown", years=years)
    try:
        if field.governs or field.delays:
            return _checked(exact_date(text, field.republic_years), field)
        return _checked(parse_date(text, field.republic_years, lexicon), field)
    except (ImpossibleDateError, NotADateError) as error:
        is_impossible = isinstance(error, ImpossibleDateError)
        if field.governs and (says_none(text) or lifts(text) or is_for_good(text)):
            return When(text, None, None, "unknown")
        if field.prose_allowed and not (is_impossible and _FIGURES_ALONE.fullmatch(text)):
            return When(text, None, None, "unknown", remark=_kept(error))
        unread = worded("This is not a date that can be read.")
        return Faulty(text, remark=Remark("error", "date", *_why(error, unread)))


def _why(error: ValueError, otherwise: str) -> tuple[str, str]:
    if isinstance(error, UnclearDateError):
        return error.args[0], error.args[1]
    if isinstance(error, ImpossibleDateError):
        return worded("This date is impossible: {reason}.", reason=error.args[0]), _DATE_FORMS
    return otherwise, _DATE_FORMS


def _kept(error: ValueError) -> Remark:
    unread = worded("This is not a date that can be read. It is kept as typed, with no bounds.")
    return Remark("warning", "unparsed", *_why(error, unread))


def unread_remark(text: str) -> Remark | None:
    """For a date that stays, whether or not it can be read."""
    try:
        parse_date(text)
    except (ImpossibleDateError, NotADateError) as error:
        return _kept(error) if text else None
    return None
