"""Random catalogues in which one seed decides all that is public, and another all that is not."""

from random import Random

from kb.model.rdf import VV
from tests.support.rows import CLOSED, SCHEMA, sample, until

SECRET = "秘"
"""Every withheld word has this in it, unless it is meant to collide with a public one."""

NAMES = ("陈大文", "陳大文", "张三", "李四", "홍길동", "성춘향")
VARIANTS = ("王杰", "王傑", "张三先生", "李四(1901-1980)", "匿名")
PLACES = (
    "江苏省南京市",
    "江蘇省南京市",
    "南京市(320100)",
    "南京市",
    "青河村",
    "青河村(610100)",
    "철원군 동송읍",
    "南京",
    "鼓楼区",
    "口述者家中",
)
TOPICS = ("青河修库", "青河修庫", "大水", "농사", "피란")
GROUPS = ("治水", "迁村", "遷村")
_DOUBTFUL = (
    {"rights": "Closed until 2060"},
    {"description": "口述者要求生前不公开"},
    {"Withdrawn": "yes"},
    {"동의여부": "미동의"},
    {"Notes": "keep all names confidential"},
)


class _Maker:
    def __init__(self, seed, tag):
        self.random, self.tag, self.serial = Random(f"{tag}{seed}"), tag, 0

    def word(self):
        self.serial += 1
        return f"{self.tag}{self.serial}x{self.random.randrange(100)}"

    def pick(self, choices):
        return self.word() if self.random.random() < 0.2 else self.random.choice(choices)

    def day(self):
        return f"{self.random.randrange(1930, 1990)}0{self.random.randrange(1, 10)}15"

    def some(self, most):
        return range(self.random.randint(1, most))

    def value(self, field):
        match field.reader:
            case "person" | "agent":
                return self.pick(NAMES + VARIANTS)
            case "place":
                return self.pick(PLACES)
            case "event" | "subject" | "element" | "organization":
                return self.pick(TOPICS)
            case "link":
                return f"{self.word()} <https://media.example/{self.word()}>"
            case "date":
                return self.day()
            case "term":
                return sample(field, 0 if field.governs else self.random.randrange(9))
            case (
                "text"
                | "phrase"
                | "label"
                | "format"
                | "related"
                | "code"
                | "fileList"
                | "fileName"
                | "name"
            ):
                return self.word()
        return sample(field)


class World:
    """`tables` maps each profile to its rows."""

    def __init__(self, public_seed, secret_seed):
        self.tables = {}
        self._open, self._secret = _Maker(public_seed, "公"), _Maker(secret_seed, SECRET)
        self._korean()
        self._chinese()
        self._photographs()
        self._doubted_and_concealed()
        self._authorities()
        self._numbers_and_links()
        self._consent_forms()
        for _ in self._secret.some(2):
            self._add(self._secret, "wht99-plan", 非遗项目=self._secret.pick(TOPICS))
        for rows in self.tables.values():
            self._secret.random.shuffle(rows)

    def _add(self, maker, profile, **cells):
        """A row whose staff-only fields come from the secret seed, whoever makes the rest."""
        row = {"메모": self._secret.word()}
        for field in SCHEMA.profiles[profile].fields.values():
            apart = field.is_birth_date or field.restricts or field.path == VV.closureReason
            if field.staff_only and not apart:
                row[field.full_name] = self._secret.value(field)
            elif field.required or (field.reader == "event" and field.extra):
                row[field.full_name] = maker.value(field)
            if field.name in cells:
                row[field.full_name] = cells.pop(field.name)
        assert not cells
        self.tables.setdefault(profile, []).append(row)

    def _korean(self):
        shown, hidden = self._open, self._secret
        people = [(shown, f"N{n}", shown.random.choice(NAMES[4:])) for n in shown.some(3)]
        people += [(hidden, f"S{n}", hidden.pick(NAMES[4:])) for n in hidden.some(3)]
        for maker, number, name in people:
            where = {
                "프로젝트명": "사업",
                "컬렉션명": "철원" if maker is shown else hidden.pick(["철원"]),
            }
            born = f"{maker.day()[:4]}0{hidden.random.randrange(1, 10)}11"
            self._add(maker, "nlk-narrator", 식별기호=number, 한글=name, 생년월일=born, **where)
            who = {"구술자": name, "면담자": "이몽룡"}
            state = {"공개서비스": "부분 공개" if maker is shown else "비공개"}
            numbers = {"구술자 식별기호": number, "면담자 식별기호": "I1"}
            self._add(maker, "nlk-interview", **where | who | state | numbers)
            item = where | who | {"관리번호": f"{number}-I1"}
            for _ in maker.some(2):
                self._add(maker, "nlk-video", **item)
            for _ in hidden.some(2):
                closing = hidden.random.choice([CLOSED, until("29990101"), until("")])
                self._add(hidden, "nlk-video", **item | closing)
            if maker.random.random() < 0.6:
                self._passage(maker, item)
        listed = [name for maker, _, name in people if maker is shown]
        listed += [name for maker, _, name in people if maker is hidden and SECRET in name]
        cells = {
            "컬렉션명": "철원",
            "프로젝트명": "사업",
            "구술자": " ; ".join(listed),
            "면담자": "이몽룡",
        }
        self._add(
            shown, "nlk-collection", 시작일="2020", **cells | {"컬렉션 기획 및 결과물": "총 1 건"}
        )

    def _passage(self, maker, item):
        topic, reason = self._secret.word(), self._secret.word()
        contents = f"1. {maker.word()} --01:00:00 --01:09:59\n2. {topic} --01:10:00 --01:19:59"
        passage = f"파일, {self._secret.word()}, 01:11:00, 01:12:00, {reason}, 영구"
        media = {"미디어 주소": f"https://media.example/{self._secret.word()}"}
        item = item | {"목차": contents, "키워드": f"농사 ; {topic}"}
        self._add(maker, "nlk-audio", **item | {"비공개 부분": passage})
        self._add(maker, "nlk-transcript", **item)
        self.tables["nlk-transcript"][-1]["media address"] = media["미디어 주소"]

    def _chinese(self):
        for maker, state in ((self._open, "公开"), (self._secret, "内部")):
            for _ in maker.some(5):
                start = maker.day()
                self._add(
                    maker,
                    "dat59",
                    主题名称=maker.pick(GROUPS),
                    口述者出生日期=maker.random.choice(["19360512", "19360000", "19500101"]),
                    历史事件发生时间=start,
                    历史事件终止时间=f"{start[:4]}1231",
                    录音文件大小="1",
                    纸质材料份数="1",
                    密级=state,
                )
            for n in maker.some(4):
                own = f"W{n}" if maker is self._open else f"X{n}"
                linked = {
                    maker.random.choice(["参照", "原版本", "其他格式"]): maker.random.choice(
                        ["W0", "X0", "X2"]
                    )
                }
                if maker is self._secret:
                    linked["包含于"] = "W0"
                self._heritage(maker, own, state, linked)
            self._add(maker, "papers", 权限=state, 作者=maker.pick(NAMES), 文献类型="手稿")
        for _ in self._secret.some(3):
            self._add(
                self._secret, "ich-entry", 项目名称=self._secret.pick(TOPICS), 开放状态="不公开"
            )

    def _heritage(self, maker, own, state, linked):
        people = {"空间范围": maker.pick(PLACES), "创作者": maker.pick(NAMES)}
        self._add(maker, "wht99", 标识符=own, 开放状态=state, **people | linked)

    def _authorities(self):
        for maker, state in ((self._open, "open"), (self._secret, "closed")):
            for kind, names in (("person", NAMES), ("place", PLACES), ("event", TOPICS)):
                for _ in maker.some(2):
                    cells = {f"{kind} name": maker.pick(names), "other names": maker.pick(names)}
                    cells |= {"identifier": maker.word(), "date": maker.day(), "access": state}
                    self.tables.setdefault(f"authority-{kind}", []).append(cells)

    def _numbers_and_links(self):
        for maker, state in ((self._open, "open"), (self._secret, "closed")):
            for _ in maker.some(3):
                number, address = (f"<https://{h}.example/{maker.pick('12')}>" for h in "ab")
                cells = {"identifier": maker.word(), "title": maker.word(), "access": state}
                cells["creator"] = f'{maker.word()}: "{maker.pick(NAMES)}" {number}'
                self.tables["dc"].append(cells | {"web link": f"{maker.word()} {address}"})

    def _consent_forms(self):
        """Two rows that say open. Only a form closes the first, and all that a form says is secret."""
        hidden = self._secret
        for number, maker, answer in (("C1", hidden, "refused"), ("C2", self._open, "agreed")):
            told = {"identifier": number, "title": maker.word(), "narrator": maker.pick(NAMES)}
            self.tables["dc"].append(told | {"collection": "Harbour", "access": "open"})
            for _ in hidden.some(2):
                form = {"covers": number, "signed by": hidden.word(), "signed on": hidden.day()}
                form |= {"publication and use": answer, "remarks on the consent": hidden.word()}
                self.tables.setdefault("consent", []).append(form)

    def _photographs(self):
        self._add(self._open, "photo-fonds", 全宗號="001")
        self._add(self._secret, "photo-fonds", 全宗號="002")
        for maker, state, fonds in (
            (self._open, "開放", ["001"]),
            (self._secret, "不開放", ["001", "002"]),
        ):
            for _ in maker.some(4):
                numbers = {"全宗號": maker.random.choice(fonds), "卷號": maker.pick(["001", "002"])}
                cells = {
                    "人名": maker.pick(NAMES + VARIANTS),
                    "職銜": maker.word(),
                    "拍攝地點": maker.pick(PLACES),
                }
                self._add(maker, "photo-item", 瀏覽限制=state, 起=maker.day(), **numbers | cells)

    def _doubted_and_concealed(self):
        """Rows that say open. A doubt or a pseudonym alone keeps their secret."""
        hidden, shown = self._secret, self._open
        rows = self.tables["dc"] = []

        def add(identifier, title, **cells):
            placed = {"identifier": identifier, "title": title, "collection": "Harbour"}
            rows.append(placed | {"access": "open", "subject": "大水"} | cells)

        for cells in hidden.random.sample(_DOUBTFUL, 3):
            whole, teller = hidden.word(), hidden.pick(NAMES)
            add(whole, hidden.word(), narrator=teller, **cells)
            add(hidden.word(), hidden.word(), isPartOf=whole)
        media = {"media address": f"https://media.example/{hidden.word()}"}
        add("D1", shown.word(), **media | {"access": "description only"})
        self.real_name = name = SECRET + "".join(hidden.random.sample("山川林海云峰涛明", 2))
        story = {"description": f"{name}说。", "media address": f"https://media.example/{name}.mp3"}
        add(f"OH-{name}", f"{name}访谈", narrator=name, pseudonym="老甲", **story)
        add("T1", shown.word(), isPartOf=f"OH-{name}", subject=name)
        add("B1", f"忆{name}", narrator="王五", **{"person named": name})
