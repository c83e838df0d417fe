"""The ranges of the scripts that we treat specially, to put between the brackets of a pattern."""

import re

HAN = "\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"
HANGUL = "\uac00-\ud7a3"
KANA = "\u3040-\u30ff"

has_han = re.compile(f"[{HAN}]").search
has_hangul = re.compile(f"[{HANGUL}]").search
is_han = re.compile(f"[{HAN}]+").fullmatch
is_hangul = re.compile(f"[{HANGUL}]+").fullmatch
has_alphabet = re.compile("[A-Za-z\u00c0-\u052f]").search


def joined_names(names: list[str]) -> str:
    """With the separator of their script."""
    return ("; " if any(map(has_alphabet, names)) else "、").join(names)
