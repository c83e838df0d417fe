"""Counts, sizes and lengths of time."""

import re
from decimal import Decimal
from functools import lru_cache

from kb.model.folding import narrow
from kb.model.messages import worded
from kb.model.values.model import Extent, Value, kept_as_typed

_HOURS, _MINUTES, _SECONDS = "(?:시간?|小?[时時])", "(?:분|分[钟鐘]?)", "[초秒]"
DURATION = (
    r"(?:\d{1,4}:\d\d(?::\d\d)?"
    rf"|\d{{1,5}}(?:\.\d+)? ?{_HOURS}(?: ?\d{{1,4}} ?{_MINUTES})?(?: ?\d\d? ?{_SECONDS})?"
    rf"|\d{{1,4}} ?{_MINUTES}(?: ?\d\d? ?{_SECONDS})?"
    rf"|\d{{1,5}} ?{_SECONDS})"
)
_DURATION = re.compile(rf"(?<![\d.]){DURATION}")
_UNITS = ((_HOURS, 3600), (_MINUTES, 60), (_SECONDS, 1))
_WHOLE = r"(?<![\d.])(?:\d{1,3}(?:,\d{3}){1,5}|\d{1,18})"
_COUNT = re.compile(
    rf"(?:총|共)? ?({_WHOLE})(?:\.0+)? ?(?:[개건점장매명세]|[份张張盘件幅页頁岁歲个個卷批袋疊叠冊册本箱盒捆])?"
)
_SIZE = re.compile(
    rf"({_WHOLE}(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?|B|bytes?|字节|바이트)(?![a-z])", re.I
)
_FILES = re.compile(rf"({_WHOLE}) ?[개건점장매]")
_PAGES = re.compile(rf"({_WHOLE}) ?(?:p\b|pp\b|pages?|쪽|면|페이지|[页頁])", re.I)
_TOTAL = re.compile(r"(?:총|共|total) ?$", re.I)
_NUMBER_BEFORE = re.compile(r"(?<![\w:.])\d+(?:[, ]| ?[-~+] ?)$")
_HALF = re.compile(" ?[반半]")


def _whole(digits: str) -> int:
    return int(digits.replace(",", ""))


@lru_cache(maxsize=8192)
def seconds_of(duration: str) -> int:
    """Seconds in text that matches DURATION. Two numbers round a colon are minutes and seconds."""
    if ":" in duration:
        return sum(int(part) * 60**i for i, part in enumerate(reversed(duration.split(":"))))
    amounts = ((re.search(rf"([\d.]+) ?{unit}", duration), size) for unit, size in _UNITS)
    return round(sum(float(match[1]) * size for match, size in amounts if match))


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def find_duration(text: str) -> int | None:
    match = _DURATION.search(text)
    return seconds_of(match[0]) if match else None


def parse_duration(text: str) -> int | None:
    match = _DURATION.fullmatch(narrow(text))
    return seconds_of(match[0]) if match else None


def parse_count(text: str) -> int | None:
    match = _COUNT.fullmatch(narrow(text))
    return _whole(match[1]) if match else None


def _bytes(size: re.Match[str]) -> int:
    power = " KMGT".index((size[2] or " ").upper())
    return round(Decimal(size[1].replace(",", "")) * (1 << 10 * power))


def parse_size(text: str) -> int | None:
    match = _SIZE.fullmatch(narrow(text))
    return _bytes(match) if match else parse_count(text)


def _is_doubtful(extent: str) -> bool:
    """Whether a measure is given twice with no total, or is only the tail of a longer number."""
    for measure in (_FILES, _SIZE, _PAGES, _DURATION):
        if not (found := list(measure.finditer(extent))):
            continue
        before, after = extent[: found[0].start()], extent[found[0].end() :]
        repeated = len(found) > 1 and measure is not _FILES and not _TOTAL.search(before)
        if repeated or _NUMBER_BEFORE.search(before) or _HALF.match(after):
            return True
    return False


def read_extent(text: str) -> Value:
    plain = narrow(text)
    files, size, pages = _FILES.search(plain), _SIZE.search(plain), _PAGES.search(plain)
    seconds = find_duration(plain)
    bare = re.fullmatch(_WHOLE, plain)
    if (not (files or size or pages or bare) and seconds is None) or _is_doubtful(plain):
        return kept_as_typed(text, worded("파일 1개, 00시간30분00초, 82MB, or as 20 p."))
    return Extent(
        text,
        count=_whole(files[1]) if files else None,
        seconds=seconds,
        size=_bytes(size) if size else None,
        pages=_whole(pages[1]) if pages else None,
        bare_number=_whole(bare[0]) if bare else None,
    )


def size_fits(text: str, size: int) -> bool:
    """Whether 82MB may be so many bytes, however it was rounded and whatever a kilobyte is."""
    stated = _SIZE.search(narrow(text))
    if stated is None:
        return parse_count(text) == size
    number, power = Decimal(stated[1].replace(",", "")), " KMGT".index((stated[2] or " ").upper())
    step = Decimal(10) ** -len(stated[1].partition(".")[2])
    return any(abs(Decimal(size) / base**power - number) < step for base in (1000, 1024))
