"""How Han characters are read in Korean."""

from functools import cache, lru_cache

from kb.model.folding import narrow, traditional
from kb.model.scripts import has_han, is_han
from kb.model.tables import table_rows

_FIRST_SYLLABLE, _VOWELS, _CODAS = 0xAC00, 21, 28
_N, _R, _SILENT = 2, 5, 11
_I_AND_Y = {2, 3, 6, 7, 12, 17, 20}
# These are not read in a family name as they usually are.
_FAMILY_NAMES = {"金": "김", "葉": "섭", "沈": "심", "車": "차"}


@cache
def _syllables() -> dict[str, str]:
    return {one: sound for sound, characters in table_rows("korean-readings") for one in characters}


def sound_of(character: str) -> str:
    """Within a word. A character without a reading is left as it is."""
    known = _syllables()
    return known.get(traditional(character)) or known.get(character, character)


def at_the_start(syllable: str) -> str:
    """The South's initial sound rule (한글 맞춤법, articles 10 to 12): 리 is 이, and 로 is 노."""
    onset, rest = divmod(ord(syllable) - _FIRST_SYLLABLE, _VOWELS * _CODAS)
    if onset not in (_N, _R):
        return syllable
    onset = _SILENT if rest // _CODAS in _I_AND_Y else _N
    return chr(_FIRST_SYLLABLE + onset * _VOWELS * _CODAS + rest)


def as_family_name(character: str) -> str:
    return _FAMILY_NAMES.get(traditional(character)) or sound_of(character)


@lru_cache(maxsize=65536)
def readings(name: str) -> tuple[str, ...]:
    """In the South, in the North, and as a person's name: 李 gives both 이 and 리."""
    if sum(map(bool, map(has_han, name))) < 2:
        return ()
    name = narrow(name)
    north = "".join(sound_of(c) if is_han(c) else c for c in name)
    south = "".join(
        at_the_start(sound) if is_han(name[at]) and not is_han(name[at - 1 : at]) else sound
        for at, sound in enumerate(north)
    )
    family = at_the_start(as_family_name(name[0])) + south[1:] if is_han(name[0]) else south
    return tuple(dict.fromkeys((south, north, family)))
