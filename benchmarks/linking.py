"""Precision and recall of proposed matches, on synthetic people whose identity is known."""

import time
from collections import defaultdict
from itertools import combinations
from random import Random
from typing import NamedTuple

from pypinyin import lazy_pinyin

from kb.answers.linking.entities import Entity
from kb.answers.linking.proposals import LOWEST_SCORE, propose
from kb.model.folding import in_both_scripts
from kb.model.kinds import Kind
from kb.model.values.readings import readings

_FAMILY = "王李张刘陈杨黄赵吴周徐孙马朱胡郭何林罗郑梁谢宋唐许韩冯邓曹彭曾萧田董潘袁蔡蒋余杜叶程苏魏吕丁任卢姚沈"
_GIVEN = (
    "国华文明德玉秀兰英建永志海光荣福金春云龙凤梅庆忠义宝贵林生成学民淑珍桂芳惠美丽红军伟东平安"
    "正兴昌世家长万大宗元立振绍维昭承汉树景松柏山河江清泉水天星月雪霞莲菊香素静雅贤良仁礼智信"
    "孝勇刚强健康寿富财祥瑞吉顺和乐喜爱思书诗琴声远达进启开新复广恩泽润培根本源鸿鹏飞翔亮辉耀"
)
_SEEN_TWICE, _KNOWN_BIRTH, _KNOWN_PLACE, _KNOWN_EMPLOYER = 0.2, 0.6, 0.7, 0.3


class Measured(NamedTuple):
    compared: int
    seconds: float
    by_score: dict[float, tuple[float, float]]
    """Precision and recall, of the proposals with at least that score."""


def _spelt(name: str, random: Random) -> str:
    family, *given = lazy_pinyin(name)
    spellings = [
        name,
        in_both_scripts(name)[-1],
        readings(name)[-1],
        f"{family} {''.join(given)}".title(),
    ]
    return random.choices(spellings, (5, 3, 1, 1))[0]


def people(count: int, seed: int) -> tuple[list[Entity], set[tuple[str, str]]]:
    """Mentions, and the pairs of them that are one person. Common names breed their own namesakes."""
    random, entities, mentions = Random(seed), list[Entity](), defaultdict(list)
    often = [1 / rank for rank in range(3, 3 + len(_FAMILY))]
    while len(entities) < count:
        person = len(entities)
        name = "".join(
            random.choices(_FAMILY, often)
            + random.choices(_GIVEN, k=1 if random.random() < 0.1 else 2)
        )
        born = f"{random.randrange(1910, 1970)}-{random.randrange(1, 13):02}-{random.randrange(1, 29):02}"
        place, employer = f"place {random.randrange(300)}", f"employer {random.randrange(2000)}"
        for again in range(1 + (random.random() < _SEEN_TWICE)):
            entity = Entity(
                f"{len(entities):020x}", Kind.PERSON, [_spelt(name, random) if again else name]
            )
            entity.born = born[: random.choice((4, 10))] * (random.random() < _KNOWN_BIRTH)
            entity.places = {place: place} if random.random() < _KNOWN_PLACE else {}
            entity.context = {employer: employer} if random.random() < _KNOWN_EMPLOYER else {}
            entities.append(entity)
            mentions[person].append(entity.id)
    return entities, {pair for ids in mentions.values() for pair in combinations(ids, 2)}


def measure(count: int, seed: int = 1) -> Measured:
    (entities, same), start = people(count, seed), time.perf_counter()
    search = propose(entities, None)
    seconds, by_score = time.perf_counter() - start, {}
    for lowest in (LOWEST_SCORE, 0.8):
        proposed = {(p.one.id, p.other.id) for p in search.proposals if p.score >= lowest}
        by_score[lowest] = (len(proposed & same) / len(proposed), len(proposed & same) / len(same))
    return Measured(search.compared, seconds, by_score)


def figures() -> list[tuple[str, str]]:
    return [
        (
            f"Proposing matches among {count:,} synthetic people",
            f"{found.compared:,} pairs in {found.seconds:.1f} s; "
            + "; ".join(
                f"from {low}: precision {p:.2f}, recall {r:.2f}"
                for low, (p, r) in found.by_score.items()
            ),
        )
        for count in (5_000, 100_000)
        for found in [measure(count)]
    ]
