"""Random writes of every kind. All values come from small pools, so that records keep meeting."""

from contextlib import suppress
from datetime import date, timedelta
from random import Random

from api.operations import linking, media, upkeep
from api.operations.editing import save
from kb.answers.drafts import Draft
from kb.changes import matching
from kb.changes.configuration import change_setting
from kb.changes.loading import load_batch
from kb.changes.permission import Permission
from kb.derivation.access.rulings import Verdict
from kb.derivation.graph.matches import ACCEPTED, KINDS, Match
from kb.model.errors import NotFoundError, RefusedError
from kb.model.kinds import kind_of, short_id
from kb.model.progress import SILENT
from kb.model.rdf import RDF, VV
from kb.storage.stored import stored_catalogue
from loaders.mapping.attaching import Wishes
from tests.support.archives import read
from tests.support.rows import CLOSED, SCHEMA, row

KOREANS = ("홍길동", "성춘향", "심청이", "홍길동")
CHINESE = (
    "陈大文",
    "陳大文",
    "张三",
    "李四",
    "Ann Able",
    "Able, Ann",
    "张三先生",
    "王杰",
    "王傑",
    "匿名",
    "本人",
)
NUMBERED = ('donor: "张三" <A1>', '"张三" <A2>', '"Able, A." <A1>')
PLACES = (
    "江苏省南京市",
    "南京市(320100)",
    "南京市",
    "青河村",
    "青河村(610100)",
    "철원군 동송읍",
    "철원군",
    "南京",
    "鼓楼区",
    "口述者家中",
)
TOPICS = ("青河修库", "青河修庫", "大水", "농사", "피란", "Ferry", "ferry")
CONTENTS = "1. 유년 --00:00:00 --00:09:59\n2. 피란 --00:10:00 --00:19:59"
DOUBTFUL = ("口述者要求生前不公开", "Closed until 2060", "keep all names confidential")
YES = Permission(allowed=True)


def in_days(days):
    return (date.today() + timedelta(days)).strftime("%Y%m%d")


class Churn:
    def __init__(
        self,
        seed,
        directory,
        families=("korean", "described", "finding_aid", "photos", "heritage", "authority"),
    ):
        self.random, self.directory = Random(seed), directory
        self.makers = [getattr(self, f"_{family}") for family in families]

    def pick(self, *choices):
        return self.random.choice(choices)

    def maybe(self, chance, **cells):
        return cells if self.random.random() < chance else {}

    def _korean(self):
        pick, maybe = self.pick, self.maybe
        n, project = self.random.randrange(4), pick("가 사업", "가 사업", "가 사업", "나 사업")
        name, asker = pick(*[KOREANS[n]] * 6, *KOREANS), pick("이몽룡", "이몽룡", "변학도")
        collection = pick(*["철원", "철원", "포천", "포천"][n:][:1] * 6, "철원읍", "포천")
        where = {"프로젝트명": project, "컬렉션명": collection}
        asker_number = "I1" if asker == "이몽룡" else "I2"
        state = maybe(0.2, 공개여부="비공개") | maybe(0.1, 공개여부="공개")
        alias = maybe(0.05, 가명=pick("가명자", "none"))
        match pick(
            *["item"] * 6, *["interview"] * 3, "narrator", "interviewer", "collection", "project"
        ):
            case "narrator":
                born = pick("19300101", "19350505")
                cells = {
                    "식별기호": f"N{n}",
                    "한글": name,
                    "생년월일": born,
                    "출생지": pick(*PLACES),
                }
                return "nlk-narrator", where | cells | state | alias
            case "interviewer":
                cells = {"식별기호": asker_number, "한글": asker, "구술자명": "홍길동 ; 성춘향"}
                cells |= {"생년월일": pick("19700101", "19750505")}
                return "nlk-interviewer", where | cells | state
            case "collection":
                cells = {"구술자": "홍길동 ; 심청이", "면담자": asker, "내용 요약": pick(*TOPICS)}
                linked = maybe(0.3, **{pick("부분자료", "참고자료"): pick("철원", "포천", "연천")})
                return "nlk-collection", where | cells | state | linked
            case "project":
                listed = {"프로젝트명": project, "컬렉션명": pick("철원 ; 포천", "철원", "연천")}
                return "nlk-project", listed | maybe(0.2, **{"서비스 및 보존-공개여부": "비공개"})
            case "interview":
                cells = {"구술자": name, "구술자 식별기호": f"N{n}", "면담자": asker}
                cells |= {"면담자 식별기호": asker_number, "관련 사건": pick(*TOPICS)}
                cells |= {"공개서비스": pick("부분 공개", "부분 공개", "비공개")}
                return "nlk-interview", where | cells | alias
        profile, letter, naming = pick(
            ("nlk-video", "V", "동영상 관리번호"),
            ("nlk-audio", "A", "음성(녹음) 관리번호"),
            ("nlk-image", "im", "이미지(사진) 관리번호"),
        )
        file = f"{collection}-{asker}-{pick(*[name] * 9, '임꺽정')}-{letter}-{pick(1, 2)}"
        cells = {naming: pick(*[file] * 9, "사진1"), "표제": pick(*TOPICS), "키워드": pick(*TOPICS)}
        cells |= maybe(0.8, 관리번호=pick(*[f"N{n}-{asker_number}"] * 5, f"n{n}", "N9-I1"))
        cells |= maybe(0.2, **CLOSED)
        cells |= maybe(0.1, **CLOSED, **{"제한적 공개연도": in_days(pick(2, 4))})
        if letter != "im":
            cells |= {"구술자": name, "면담자": asker, "목차": CONTENTS}
            until = pick("영구", in_days(3))
            passage = f"{pick(file, 'OH-1')}, 피란, 00:11:00, 00:12:00, 요청, {until}"
            cells |= maybe(0.12, **{"비공개 부분": pick(passage, passage, "none")})
        return profile, where | cells

    def _described(self):
        pick, maybe = self.pick, self.maybe
        if self.random.random() < 0.25:
            born = pick("19360512", "19360000", "19500101")
            cells = {
                "口述者": pick(*CHINESE),
                "口述者出生日期": born,
                "主题名称": pick("治水", "迁村"),
            }
            cells |= {"历史事件名称": pick(*TOPICS[:3]), "采集时间": pick("20200102", "20210304")}
            cells |= {"历史事件发生时间": pick("1950", "1951"), "采集地点": pick(*PLACES)}
            cells |= {"密级": pick("公开", "公开", "内部")}
            fields, key = SCHEMA.profiles["dat59"].fields, SCHEMA.profiles["dat59"].keys[0]
            codes = (fields[path] for path in key if fields[path].reader == "code")
            return "dat59", cells | {field.full_name: pick("1", "2", "3") for field in codes}
        number, name = self.random.randrange(7), pick(*CHINESE)
        cells = {"identifier": pick(*[f"OH-{number}"] * 8, f"oh{number}", f"OH-{name}")}
        cells |= {"title": pick(f"Talk {number}", f"Talk {number}", f"{name}访谈")}
        cells |= {"collection": pick("Harbour", "Harbour", "Harbour ; Mill", "Mill")}
        cells |= maybe(0.6, narrator=name, date=pick("1990-01-02", "1991"))
        cells |= maybe(0.4, subject=pick(*TOPICS)) | maybe(0.3, spatial=pick(*PLACES))
        cells |= maybe(0.3, event=pick(*TOPICS)) | maybe(
            0.2, creator=pick(*CHINESE, *NUMBERED, "国家图书馆")
        )
        link = pick("isPartOf", "hasPart", "hasFormat", "isVersionOf", "references")
        cells |= maybe(
            0.35, **{link: pick("OH-{}", "OH-{}", "oh {}").format(self.random.randrange(7))}
        )
        cells |= maybe(0.7, access=pick("open", "open", "open", "closed", "description only"))
        cells |= maybe(0.08, **{"access": "closed", "closed until": in_days(pick(2, 4))})
        cells |= maybe(0.12, description=pick(*DOUBTFUL)) | maybe(0.08, rights="Ask Mary")
        cells |= maybe(0.06, pseudonym=pick("老甲", "老甲", "老乙", "none"))
        cells |= maybe(0.05, **{"closed passage": "00:00:01-00:00:04"}) | maybe(0.04, date="no day")
        return "dc", cells | maybe(0.1, Shelf=pick("A", "B"))

    def _finding_aid(self):
        pick, maybe, level = self.pick, self.maybe, self.random.randrange(7)
        ids = [f"{n:012x}" for n in range(7)]
        cells = {"finding aid": "F", "component": ids[level]}
        cells |= {"title": pick(f"Unit {level}", f"Unit {level}", "张三的信")}
        cells |= {"parent": ids[self.random.randrange(min(level, 3))]} if level else {}
        cells |= maybe(0.3, access=pick("open", "closed", "description only"))
        cells |= maybe(0.3, person=pick(*CHINESE, *NUMBERED)) | maybe(0.15, Rights="Ask Mary")
        cells |= maybe(
            0.2, **{"digital object": pick("Scan", "张三") + " <https://media.example/1>"}
        )
        return "ead-set" if level < 3 else "ead-item", cells

    def _photos(self):
        pick, maybe = self.pick, self.maybe
        state = maybe(0.4, 開放狀態=pick("開放", "不開放"))
        numbers = {"全宗號": pick("001", "001", "002")} | maybe(0.6, 系列號=pick("01", "02"))
        match pick("item", "item", "item", "file", "fonds"):
            case "fonds":
                return "photo-fonds", {"全宗號": numbers["全宗號"]} | state
            case "file":
                return "photo-file", numbers | {"卷號": pick("001", "002", "1")} | state
        cells = {"卷號": pick("001", "002"), "件號": pick("001", "002"), "拍攝地點": pick(*PLACES)}
        cells |= {
            "瀏覽限制": pick("開放", "開放", "不開放"),
            "人名": pick(*CHINESE[:4]),
            "職銜": "局長",
        }
        return "photo-item", numbers | cells

    def _heritage(self):
        pick, maybe = self.pick, self.maybe
        state = {"开放状态": pick("公开", "公开", "不公开")}
        match pick("record", "record", "entry", "bearer"):
            case "entry":
                cells = {"条目标识符": pick("E1", "E2", "E3"), "项目名称": pick(*TOPICS[:3])}
                return "ich-entry", cells | state | maybe(0.5, 所在地区=pick(*PLACES))
            case "bearer":
                cells = {"传承人标识符": pick("B1", "B2"), "传承人姓名": pick(*CHINESE[:4])}
                return "ich-bearer", cells | {"项目名称": pick(*TOPICS[:3])} | state
        cells = {"标识符": pick("W1", "W2", "W3"), "非遗项目": pick(*TOPICS[:3])}
        return "wht99", cells | state | {"创作者": pick(*CHINESE), "空间范围": pick(*PLACES)}

    def _authority(self):
        pick = self.pick
        kind, names = pick(
            ("person", CHINESE[:9]),
            ("place", PLACES),
            ("event", TOPICS),
            ("organization", ("国家图书馆", "国图")),
        )
        cells = {"identifier": pick("A1", "A2"), "name": pick(*names), "other names": pick(*names)}
        cells |= self.maybe(0.5, date=pick("1936/2001", "1950/1953"))
        return f"authority-{kind}", cells | {"access": pick("open", "open", "closed")}

    def batch(self, size=None):
        tables = {}
        for _ in range(size or self.pick(1, 1, 1, 2, 4)):
            profile, cells = self.pick(*self.makers)()
            tables.setdefault(profile, []).append(row(profile, **cells))
        update = not size and self.random.random() < 0.1
        chosen = {"open_by_default": self.random.random() < 0.9, "update": update}
        return lambda: read(*tables.values(), **chosen)

    def load(self, size=None):
        return load_batch(self.batch(size)(), self.directory, skip_invalid=True)

    def _record(self):
        catalogue = stored_catalogue(self.directory)
        return self.pick("nothing", *(catalogue.staff.nodes[key] for key in catalogue.records))

    def remove(self):
        upkeep.remove(self.directory, [self._record()], self.random.random() < 0.3, YES)

    def undo(self):
        upkeep.undo(self.directory)

    def erase(self):
        upkeep.erase(self.directory, self._record(), lambda _: True)

    def review(self):
        groups = [group for some in upkeep.doubt_groups(self.directory) for group in some]
        if groups:
            verdicts = {self.pick(*groups).id: self.pick(*Verdict)}
            upkeep.decide_doubts(self.directory, verdicts, always=self.random.random() < 0.3)

    def match(self):
        graph, kind = stored_catalogue(self.directory).staff_graph, self.pick(*KINDS)
        things = sorted(n for n in graph.nodes if kind_of(graph.objects(n, RDF.type)) is kind)
        if len(things) > 1 and self.random.random() < 0.7:
            found = linking.match_by_hand(self.directory, *self.random.sample(things, 2), SILENT)
            matching.decide(self.directory, [found])
        elif things:
            outside = Match(
                short_id(self.pick(*things)), "https://example.org/a", kind, "a", ACCEPTED
            )
            matching.decide(self.directory, [outside])

    def forget(self):
        if decided := matching.decisions(self.directory):
            matching.forget(self.directory, [self.pick(*decided).id])

    def attach(self):
        file = self.directory.path.parent / self.pick("one.srt", "two.srt")
        said = self.pick("The ferry came", "张三说了", "Please keep this off the record")
        file.write_text(
            f"1\n00:00:01,000 --> 00:00:03,000\n{said}\n\n2\n00:15:00,000 --> 00:15:03,000\n피란\n"
        )
        media.attach([file], self.directory, self._record(), Wishes(), SILENT)

    def consent(self):
        cells = {
            VV.consentFor: [self._record().rpartition("/")[2]],
            VV.signer: ["Someone"],
            VV.consentDate: ["2020-01-01"],
            VV.consentToUse: [self.pick("agreed", "refused")],
        }
        save(
            self.directory,
            lambda _: [Draft(SCHEMA.profile("consent"), cells)],
            "tests",
            Permission(True),
        )

    def configure(self):
        name, value = self.pick(
            ("staff_only_fields", "dc:subject"), ("staff_only_fields", ""), ("workers", "3")
        )
        change_setting(self.directory, name, [value])

    def write(self, kind):
        """It may be refused, as when nothing is left to undo."""
        with suppress(NotFoundError, RefusedError):
            getattr(self, kind)()


OTHER_WRITES = (
    *["remove", "undo", "review", "match", "attach", "consent"] * 3,
    *("match", "forget", "configure", "erase"),
)
