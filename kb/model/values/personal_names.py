"""A person's name, apart from all that is typed beside it.

mention = [title] name [title] {"(" position | role | life dates | Hanja ")"} ["," life dates]
"""

import re
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from kb.model.folding import fold, narrow, simplified
from kb.model.schema.lexicon import Lexicon
from kb.model.scripts import HAN, HANGUL, has_alphabet, is_han, is_hangul
from kb.model.tables import table_rows

_BRACKETED = re.compile(r"\s*[(\[【]([^()\[\]【】]*)[)\]】]")
_YEAR = r"(?:ca?\. ?)?(\d{4})(?:[./年년][\d./月日월일 ]{0,8})?\??"
_DEATH = r"(?:今|현재|(?:ca?\. ?)?\d{4}[\d./年月日년월일 ]{0,9}\??|\?)"
_LIFE = rf"(?:b\. ?{_YEAR}|{_YEAR} ?(?:[-~–—至] ?{_DEATH}?|生|년생|생)|d\. ?\d{{4}}|\??-\d{{4}})"
_LIFE_DATES = re.compile(_LIFE, re.I)
_LIFE_AT_THE_END = re.compile(rf",? ({_LIFE})(?:, ([a-z ]+))?\.?$", re.I)
_SUBDIVISION = re.compile(r" ?-- ?(?=[A-Z])")
_CLOSING_STOP = re.compile(r"(?<=[^\W\d_]{3})\.$|[。,]$")
_BETWEEN_LETTERS = re.compile(r"(?<=[^\W\d_]) (?=[^\W\d_])")
_LONGEST = 120


class PersonalName(NamedTuple):
    name: str
    notes: tuple[str, ...] = ()
    """Titles, roles and positions."""
    hanja: str = ""
    life: str = ""
    born: int | None = None


class _Words:
    def __init__(self, lexicon: Lexicon) -> None:
        self.after = tuple(sorted(lexicon.words("titles.after"), key=len, reverse=True))
        self.before = lexicon.words("titles.before")
        title, position = lexicon.either("titles.after"), lexicon.either("titles.positions")
        role = lexicon.either("titles.roles")
        number = "[一二三四五六七八九十0-9,、]|st|nd|rd|th"
        self.note = re.compile(rf"(?=.*[^\d,])(?:{position}|{number}){{1,12}}|{role}|{title}")
        self.within = re.compile(f"[{HAN}]({title})[{HAN}]{{2}}")


_words_of = cache(_Words)


@lru_cache(maxsize=16384)
def take_apart(text: str, lexicon: Lexicon) -> PersonalName:
    if len(text) > _LONGEST:
        return PersonalName(text)
    words, name = _words_of(lexicon), " ".join(narrow(text).split())
    notes, hanja, life = list[str](), "", ""
    if "," in name:
        # A subject heading: Orrin, Margaret -- Correspondence.
        name, *notes = _SUBDIVISION.split(name)
    if (dated := _LIFE_AT_THE_END.search(name)) and (
        (epithet := dated.groups("")[-1]).islower() or not epithet
    ):
        name, life = name[: dated.start()], dated[1]
        notes += [epithet] * bool(epithet)
    for bracket in reversed(list(_BRACKETED.finditer(name))):
        rest, kept = name[: bracket.start()] + name[bracket.end() :], []
        for said in map(str.strip, bracket[1].split(",")):
            if _LIFE_DATES.fullmatch(said):
                life = said
            elif words.note.fullmatch(fold(said)):
                notes.insert(0, said)
            elif is_han(said) and re.match(f"[{HANGUL}]{{{len(said)}}}(?![{HANGUL}])", rest):
                hanja = said
            else:
                kept.append(said)
        name = name if kept or not rest.strip() else rest.strip()
    name, titles = _without_titles(_CLOSING_STOP.sub("", name), words)
    born = next(filter(None, found.groups()), None) if (found := _LIFE_DATES.match(life)) else None
    if not name or fold(name) == fold(text):
        return PersonalName(text)
    return PersonalName(name, (*titles, *notes), hanja, life, int(born) if born else None)


def _without_titles(name: str, words: _Words) -> tuple[str, list[str]]:
    """Unless only a family name would be left: 王先生 and 김 할머니 are all that is known."""
    first, _, rest = name.partition(" ")
    if fold(first) in words.before and len(rest.split()) > 1:
        return rest, [first]
    plain = simplified(name)
    if inner := words.within.fullmatch(plain):
        # 蔣院長經國
        return name[0] + name[-2:], [name[slice(*inner.span(1))]]
    for title in words.after if plain.endswith(words.after) else ():
        rest = name[: -len(title)]
        bare, least = "".join(rest.split()), 3 if is_hangul(title) and rest[-1:] != " " else 2
        fits = (
            plain.endswith(title) and (is_han(bare) or is_hangul(bare)) and least <= len(bare) <= 4
        )
        # 张副院长 and 教育部部长 have no name in them.
        if fits and not simplified(bare).endswith(tuple("副总老部局院厅处校馆厂省市县村会")):
            return rest.strip(), [name[-len(title) :]]
    return name, []


@cache
def _shared_forms() -> dict[str, str]:
    return {row[0]: row[1] for row in table_rows("shared-forms")}


@cache
def _only_simplified() -> frozenset[str]:
    found = {new for old, new in table_rows("simplified") if len(old) == 1}
    return frozenset(one for one in found if one not in _shared_forms().get(one, ""))


def spelling_of(name: str) -> str:
    """What tells apart two names that fold alike: 王杰 and 王傑, or Li Na and Lin A.

    Empty where the name could be either. It goes into IRIs, so it has no letter of the name.
    """
    plain = " ".join(narrow(name).split())
    if has_alphabet(plain):
        lengths = (len(fold(word)) for word in _BETWEEN_LETTERS.split(plain))
        return ".".join(map(str, accumulate(lengths)))
    plain = plain.replace(" ", "")
    if not is_han(plain) or not _only_simplified().isdisjoint(plain):
        return ""
    forms = (_shared_forms().get(simple, "") for simple in simplified(plain))
    pairs = enumerate(zip(plain, forms, strict=True))
    return ".".join(f"{at}:{known.find(typed)}" for at, (typed, known) in pairs if known)
