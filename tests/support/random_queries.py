"""Seeded SPARQL queries over the demo, in all the syntax that the read replica is asked, and some more."""

from random import Random

CLASSES = ["Item", "Person", "Place", "Event", "Interview", "Collection", "Photograph", "Segment"]
LINKS = [
    *("vv:narrator", "vv:place", "vv:event", "vv:interview", "dcterms:isPartOf", "vv:within"),
    *("dcterms:subject", "vv:carrier", "dcterms:language", "vv:heritageElement", "vv:birthPlace"),
]
VALUES = [
    *("rdfs:label", "rdfs:label", "vv:earliest", "vv:latest", "vv:birthYear", "skos:prefLabel"),
    *("vv:durationSeconds", "dcterms:identifier", "vv:startSecond", "vv:latitude"),
]
CONSTANTS = [
    *('"1960-01-01"^^xsd:date', '"2016-06-30"^^xsd:date', "1940", "600", "0", "34.5", "true"),
    *('"青河"', '"김"', '"M"', '""', '"Chinese"@en', "vv:Item"),
]
TESTS = [
    *(f"{{a}} {sign} {{b}}" for sign in ("=", "=", "!=", "<", ">", "<=", ">=")),
    *(f"{name}({{a}}, {{text}})" for name in ("CONTAINS", "STRSTARTS", "STRENDS")),
    *(f"{name}({{a}})" for name in ("isLiteral", "isIRI", "!BOUND", "BOUND", "!isIRI")),
    *("!CONTAINS({a}, {text})", "!REGEX({a}, {text})", "{a} + 1 > {b}", "{a} > {b}"),
    *("CONTAINS(LCASE(STR({a})), {text})", "REGEX({a}, {text})", 'REGEX({a}, "^[a-m]", "i")'),
    *('LANG({a}) = "en"', 'LANGMATCHES(LANG({a}), "zh")', "{a} IN ({b}, 1940, {text})"),
    *("{a} NOT IN ({b})", "STRLEN({a}) > 4", "YEAR({a}) < 1990", "sameTerm({a}, {b})"),
]
EXPRESSIONS = [
    *("STR({a})", "STRLEN({a})", "YEAR({a})", "MONTH({a})", "UCASE({a})", "LANG({a})"),
    *("COALESCE({a}, {b})", "IF(isIRI({a}), 1, {b})", "{a} + 1", "{a} * 2 - 1", "{a} / 7"),
    *("FLOOR({a} / 10) * 10", 'CONCAT(STR({a}), "x")', "SUBSTR({a}, 1, 2)", "DATATYPE({a})"),
]
AGGREGATES = ["COUNT(*)", "COUNT({})", "COUNT(DISTINCT {})", "SUM({})", "MIN({})", "MAX({})"]


class _Query:
    def __init__(self, seed):
        self.random, self.things, self.values = Random(seed), ["?t0"], []

    def fresh(self, among):
        among.append(f"?{'t' if among is self.things else 'v'}{len(among)}")
        return among[-1]

    def path(self):
        one, other = self.random.choices(LINKS, k=2)
        odd = [f"^{one}", f"{one}/{other}", f"({one}|{other})", f"{one}?", f"{one}/vv:within*"]
        return self.random.choice([one] * 6 + odd + ["dcterms:isPartOf+", "dcterms:isPartOf*"])

    def triple(self):
        subject = self.random.choice(self.things)
        if self.random.random() < 0.5:
            return f"{subject} {self.path()} {self.fresh(self.things)} ."
        return f"{subject} {self.random.choice(VALUES)} {self.fresh(self.values)} ."

    def filled(self, templates):
        choose, names = self.random.choice, self.values * 3 + self.things
        text = choose(['"河"', '"1"', '"e"', '"김"'])
        return choose(templates).format(a=choose(names), b=choose(CONSTANTS + names), text=text)

    def part(self):
        subject, choose = self.random.choice(self.things), self.random.choice
        classes = " ".join(f"vv:{name}" for name in self.random.sample(CLASSES, 3))
        name = self.fresh
        return choose(
            [
                *[self.triple] * 5,
                *[lambda: f"OPTIONAL {{ {self.triple()} }}"] * 2,
                lambda: f"OPTIONAL {{ {self.triple()} FILTER ({self.filled(TESTS)}) }}",
                lambda: (
                    f"{{ {subject} {self.path()} {(t := name(self.things))} }} "
                    f"UNION {{ {subject} {self.path()} {t} }}"
                ),
                lambda: f"MINUS {{ {subject} {self.path()} [] }}",
                lambda: f"FILTER {choose(['', 'NOT'])} EXISTS {{ {subject} {self.path()} [] }}",
                *[lambda: f"FILTER ({self.filled(TESTS)})"] * 2,
                lambda: (
                    f"FILTER ({self.filled(TESTS)} {choose(['||', '&&'])} {self.filled(TESTS)})"
                ),
                lambda: f"BIND ({self.filled(EXPRESSIONS)} AS {name(self.values)})",
                lambda: f"{subject} a {(c := name(self.values))} VALUES {c} {{ {classes} }}",
                lambda: (
                    f"{{ SELECT {subject} (COUNT(*) AS {name(self.values)}) "
                    f"{{ {subject} {self.path()} [] }} GROUP BY {subject} }}"
                ),
            ]
        )()

    def text(self):
        random = self.random
        where = " ".join(self.part() for _ in range(random.randint(1, 4)))
        first = [f"a vv:{random.choice(CLASSES)}"] * 5 + [f"{self.path()} []", "vv:birthYear 1937"]
        where = f"WHERE {{ ?t0 {random.choice(first)} . {where} }}"
        names = self.things + self.values
        shown = random.sample(names, random.randint(1, min(3, len(names))))
        select, rest = f"{random.choice(['', 'DISTINCT '])}{' '.join(shown)}", ""
        if random.random() < 0.4:
            total = random.choice(AGGREGATES).format(random.choice(self.values or names))
            shown = shown[1:]
            select = f"{' '.join(shown)} ({total} AS ?n)"
            rest = f"GROUP BY {' '.join(shown)}" * bool(shown)
            rest += " HAVING (COUNT(*) > 1)" * (random.random() < 0.2)
            shown.append("?n")
        if random.random() < 0.5:
            keys = (random.choice(["ASC({})", "DESC({})", "{}"]).format(name) for name in shown)
            rest += f" ORDER BY {' '.join(keys)}" + random.choice(
                ["", " LIMIT 7", " LIMIT 5 OFFSET 2"]
            )
        return f"SELECT {select} {where} {rest}"


def random_query(seed):
    return _Query(seed).text()
