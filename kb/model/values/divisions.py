"""The administrative divisions of mainland China, Taiwan and Korea, and the countries."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from kb.model.folding import fold, simplified
from kb.model.tables import table_rows

MAINLAND, TAIWAN, KOREA = "CN", "TW", "KR"
_FORMAL_NAMES = {"中华人民共和国": "CN", "大韩民国": "KR", "한국": "KR"}
_LONGEST_NAME = 15
# Taiwan's counties have been written under these, whose codes are the mainland's.
_PROVINCES_OF_TAIWAN = {"09007": "350000", "09020": "350000"}
_TAIWAN_PROVINCE = "710000"


@dataclass(eq=False)
class Division:
    region: str
    code: str
    names: list[str]
    """The newest first."""
    is_retired: bool
    parent: "Division | None" = None

    @cached_property
    def chain(self) -> tuple["Division", ...]:
        """From its province down to itself."""
        return (*self.parent.chain, self) if self.parent else (self,)

    @property
    def full_name(self) -> str:
        return (" " * (self.region == KOREA)).join(one.names[0] for one in self.chain)

    @cached_property
    def key(self) -> str:
        """What its IRI is made from. A Korean province goes by the name that it has had longest."""
        if self.region == MAINLAND:
            return f"#{self.code}"
        is_renamed = self.region == KOREA and self.names[0].endswith("특별자치도")
        return (self.parent.key if self.parent else "") + fold(self.names[is_renamed])

    def may_follow(self, larger: "Division") -> bool:
        if self.region == TAIWAN and larger.region == MAINLAND:
            return larger.code == _PROVINCES_OF_TAIWAN.get(self.chain[0].code, _TAIWAN_PROVINCE)
        # 高雄縣 is now part of 高雄市, and so are its towns.
        is_merged = self.region == TAIWAN and larger.is_retired and larger.parent is self.parent
        return is_merged or larger in self.chain[:-1]


class Step(NamedTuple):
    division: Division
    end: int
    """Where its name ends in the text."""
    is_short: bool


Path = tuple[Step, ...]


class _Gazetteer:
    def __init__(self) -> None:
        self.by_code: dict[str, Division] = {}
        self.by_name: dict[str, list[tuple[Division, bool]]] = defaultdict(list)
        rows = table_rows("divisions")
        folded = simplified("\n".join(f"{row[3]}\t{row[4]}" for row in rows)).split("\n")
        spelt = [[said.split() for said in spellings.split("\t")] for spellings in folded]
        # The lists of some years gave a county its neighbour's name.
        current = {
            (row[1][:2], names[0])
            for row, both in zip(rows, spelt, strict=True)
            for names in both
            if names and row[0] == MAINLAND and row[5] != "retired"
        }
        units = {}
        for (region, code, _, names, _, more), both in zip(rows, spelt, strict=True):
            unit = units[region, code] = Division(region, code, names.split(), more == "retired")
            for is_short, said in enumerate(both):
                for name in said:
                    if name == said[0] or (code[:2], name) not in current:
                        self.by_name[name].append((unit, bool(is_short)))
            if region == MAINLAND:
                self.by_code[code] = unit
        self.codes: dict[Division, tuple[str, ...]] = {}
        for region, code, parent, *_, more in rows:
            units[region, code].parent = units.get((region, parent))
            self.codes[units[region, code]] = (code, more) if more.isdigit() else (code,)


_gazetteer = cache(_Gazetteer)


def with_code(code: str) -> Division | None:
    """Of GB/T 2260. The other two lists have numbers in common."""
    return _gazetteer().by_code.get(code)


def has_code(division: Division, code: str) -> bool:
    """Now or formerly. Korean codes are also written with five zeros behind them."""
    return any(code in (own, own.ljust(10, "0")) for own in _gazetteer().codes[division])


def _paths(text: str, path: Path) -> Iterator[Path]:
    at = path[-1].end if path else 0
    at += text[at : at + 1] == " "
    for end in range(at + 2, min(len(text), at + _LONGEST_NAME) + 1):
        for unit, is_short in _gazetteer().by_name.get(text[at:end], ()):
            if not path or unit.may_follow(path[-1].division):
                longer = (*path, Step(unit, end, is_short))
                if _can_end(longer, text[end:]):
                    yield longer
                yield from _paths(text, longer)


def _can_end(path: Path, rest: str) -> bool:
    """南京路 is a street in Shanghai, and 沙县小吃 no place in 沙县. A space parts a name from the rest."""
    unit, end, is_short = path[-1]
    if not rest or (rest[0] == " " and (not is_short or not unit.parent or len(path) > 1)):
        return True
    return not is_short and len(rest) > 1 and (len(path) > 1 or end > 2)


def _is_minor(step: Step) -> bool:
    return step.division.parent is not None and step.division.names[0][-1] in "区區구鄉鎮"


def _is_capital(unit: Division) -> bool:
    return unit.region == MAINLAND and unit.code.endswith(("0000", "0100"))


@lru_cache(maxsize=16384)
def divisions_in(text: str, home: str) -> list[Path]:
    """The divisions that a simplified name starts with. Several paths, where several places fit.

    `home` is the region of the catalogue, whose own places come first.
    """
    found = list(_paths(text, ()))
    reach = max((path[-1].end for path in found), default=0)
    best = {path[-1].division: path for path in found if path[-1].end == reach}
    preferences: tuple[Callable[[Path], bool], ...] = (
        lambda path: not path[-1].division.is_retired,
        lambda path: path[-1].division.region == home,
        lambda path: not path[-1].is_short,
        lambda path: path[-1].is_short and _is_capital(path[-1].division),
    )
    for is_preferred in preferences:
        best = {unit: path for unit, path in best.items() if is_preferred(path)} or best
    # 长沙 is the city, and not the county within it.
    paths = [p for unit, p in best.items() if best.keys().isdisjoint(unit.chain[:-1])]
    if len({unit.chain[0] for unit in best}) == 1 and all(unit.is_retired for unit in best):
        paths = paths[:1]
    alone = [path[0] for path in paths if len(path) == 1 and path[0].is_short]
    # Alone, 和平 or 永安 is as likely a village as the district or the former county.
    is_weak = all(_is_minor(step) or step.division.is_retired for step in alone)
    return [] if len(alone) == len(paths) and is_weak else paths


def is_also_on_the_mainland(path: Path, text: str) -> bool:
    """連江縣 is Matsu to Taiwan, and there is a county of that name in the same province."""
    others = (p[-1].division for p in divisions_in(text, MAINLAND) if len(path) > 1)
    return path[-1].division.code == "09007" and any(o.region == MAINLAND for o in others)


@cache
def country_names() -> dict[str, list[str]]:
    """In English, both Chinese scripts and Korean."""
    return {code: names for code, *names in table_rows("countries")}


@cache
def _countries() -> dict[str, str]:
    known = {fold(name): code for code, names in country_names().items() for name in names if name}
    return known | _FORMAL_NAMES


def country_named(folded_name: str) -> str | None:
    return _countries().get(folded_name)
