"""The tables of Han characters and of languages. See ontology/tables/README.md."""

import bz2
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import opencc
from babel import Locale
from babel.core import get_global

from tools.tables import write_table

LOCALES = ("en", "zh_Hans", "zh_Hant", "ko")
_UNIHAN = Path("/usr/share/unicode/Unihan_Readings.txt.bz2")


def _dictionary(name: str) -> dict[str, list[str]]:
    own = Path(opencc.__file__).parent / "clib"
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as text:
        source = own / f"share/opencc/{name}.ocd2"
        command = [
            own / "bin/opencc_dict",
            "-i",
            source,
            "-o",
            text.name,
            "-f",
            "ocd2",
            "-t",
            "text",
        ]
        subprocess.run(list(map(str, command)), check=True)
        rows = (line.split() for line in text if "\t" in line)
        return {first: rest for first, *rest in rows}


def _simplified() -> Iterator[tuple[str, str]]:
    convert = opencc.OpenCC("t2s").convert
    for name in ("TSCharacters", "TSCharactersExt"):
        yield from ((one, convert(one)) for one in _dictionary(name) if convert(one) != one)
    yield from ((phrase, convert(phrase)) for phrase in _dictionary("TSPhrases"))


def _readings() -> Iterator[tuple[str, str]]:
    characters: dict[str, str] = defaultdict(str)
    with bz2.open(_UNIHAN, "rt", encoding="utf-8") as lines:
        for code, _, said in (line.split("\t") for line in lines if "\tkHangul\t" in line):
            # The reading that schools teach comes first, and then that of KS X 1001.
            ranked = sorted(said.split(), key=lambda r: ("E" not in r, "0" not in r))
            characters[ranked[0][0]] += chr(int(code[2:], 16))
    return iter(sorted(characters.items()))


def _languages() -> Iterator[list[str]]:
    names = [Locale.parse(locale).languages for locale in LOCALES]
    aliases = [(str(old), new) for old, new in get_global("language_aliases").items()]
    for code in sorted({str(code) for named in names for code in named if len(str(code)) == 2}):
        longer = sorted(old for old, new in aliases if len(old) == 3 and new == code)
        yield [code, " ".join(longer), *(named.get(code, "") for named in names)]


if __name__ == "__main__":
    write_table("simplified", sorted(set(_simplified())))
    shared = _dictionary("STCharacters").items()
    write_table("shared-forms", ((one, "".join(many)) for one, many in shared if len(many) > 1))
    write_table("korean-readings", _readings())
    write_table("languages", _languages())
