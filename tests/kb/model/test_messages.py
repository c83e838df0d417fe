from string import Formatter

import pytest

from kb.model.messages import LANGUAGES, joined, language_of, translated, translations, worded
from tests.support.wordings import wordings


def placeholders(text):
    return sorted(part[1:] for part in Formatter().parse(text) if part[1] is not None)


@pytest.mark.parametrize("language", [tag for tag in LANGUAGES if tag != "en"])
def test_every_wording_is_translated_with_its_placeholders(language):
    catalogue = translations(language)
    assert set(catalogue) == set(wordings())
    assert [w for w, t in catalogue.items() if not t or placeholders(w) != placeholders(t)] == []


def test_values_stay_text_and_inner_messages_are_translated():
    message = joined(worded("Did you mean {close}?", close="{0}"), worded("Fill it in."))
    assert translated(message, "zh-Hans") == "是否应为“{0}”？ 请填写。"


@pytest.mark.parametrize(
    ("tag", "ours"),
    [
        ("zh-TW", "zh-Hant"),
        ("zh", "zh-Hans"),
        ("zh-Hans-HK", "zh-Hans"),
        ("ko_KR", "ko"),
        ("fr", None),
    ],
)
def test_language_tags(tag, ours):
    assert language_of(tag) == ours
