"""A seeded, fictional catalogue in the Korean guideline's eleven tables.

At scale 1 it has the size of the project that the guideline reports: 713 narrators,
128 interviewers and 12,351 items, divided by type much as the guideline divides them.
"""

import csv
from collections import defaultdict
from itertools import accumulate, product
from pathlib import Path
from random import Random

Row = dict[str, str]

NARRATORS, INTERVIEWERS, COLLECTIONS = 713, 128, 5
ITEMS = {"video": 2253, "audio": 1392, "transcript": 714, "image": 4388, "text": 3558, "object": 46}
CLOSED_SHARE = 0.05
_LETTERS = {
    "video": "V",
    "audio": "A",
    "transcript": "F",
    "image": "im",
    "text": "tx",
    "object": "re",
}
_SYLLABLES = "가강개고구기길나남내논농다대도동들마만명모무물미바밭배보부비사산새서석성소수순시"
_SYLLABLES += "신아어연영오우원유이인일자장재전정조주지진집천철추타터토평포하학한해현호화회"
_FAMILIES = "김이박최정강조윤장임한오서신권황안송류홍"
_PARTICLES = ("", "", "은", "는", "을", "를", "에서", "으로", "와", "의")


class _Words:
    """Invented words, some far commoner than others, as in real text."""

    def __init__(self, random: Random, count: int, ending: str = "") -> None:
        self._random = random
        self.all = [
            "".join(random.choices(_SYLLABLES, k=random.choice((2, 2, 3)))) + ending
            for _ in range(count)
        ]
        self._weights = list(accumulate(1 / rank for rank in range(5, count + 5)))

    def some(self, count: int) -> list[str]:
        return self._random.choices(self.all, cum_weights=self._weights, k=count)


class _Project:
    def __init__(self, number: int, seed: int) -> None:
        shared = Random(seed)
        self.words, self.keywords = _Words(shared, 20_000), _Words(shared, 3_000)
        self.events, self.towns = _Words(shared, 150, " 사건"), _Words(shared, 300, "면")
        self.random = shared
        shared.seed(f"{seed}-{number}")
        self.name = f"{2011 + number} 가상 생애 기록 사업"
        self.year = 2011 + number
        self.collections = [
            f"{word}{number}마을" for word in self.words.all[100 : 100 + COLLECTIONS]
        ]
        names = ["".join(parts) for parts in product(_FAMILIES, _SYLLABLES, _SYLLABLES)]
        self.people = shared.sample(names, NARRATORS + INTERVIEWERS)
        self.tables: dict[str, list[Row]] = defaultdict(list)

    def prose(self) -> str:
        words = self.words.some(90)
        text = " ".join(word + self.random.choice(_PARTICLES) for word in words)
        return text[: self.random.randint(200, 296)].strip() + "했다."

    def day(self, year: int) -> str:
        return f"{year}{self.random.randint(3, 11):02}{self.random.randint(1, 28):02}"

    def place(self) -> str:
        town = self.towns.some(1)[0]
        return f"가상도 {town[0]}원군 {town}"

    def contents(self) -> str:
        return "\n".join(
            f"{n + 1}. {' '.join(self.words.some(3))} --p.{3 * n + 1}-{3 * n + 3} "
            f"--{n // 6:02}시간{n % 6}0분00초 --{n // 6:02}시간{n % 6}9분59초"
            for n in range(self.random.randint(3, 8))
        )

    def person(self, name: str, number: str, collection: str, born: int) -> Row:
        return {
            "프로젝트명": self.name,
            "컬렉션명": collection,
            "식별기호": number,
            "인명-한글": name,
            "생년월일": self.random.choice(("(양)", "(음)"))
            + self.day(born + self.random.randrange(30)),
            "성별": self.random.choice("남여"),
            "출생지": self.place(),
            "현주소": f"{self.place()} 가상길 {self.random.randrange(999)}",
            "직업": self.random.choice(("농업", "상업", "교사", "어업")),
        }

    def item(self, kind: str, interview: Row, file: str, day: str, place: str) -> Row:
        closed = self.random.random() < CLOSED_SHARE
        row = {name: interview[name] for name in ("프로젝트명", "컬렉션명")} | {
            "관리번호": f"{interview['구술자 식별기호']}-{interview['면담자 식별기호']}",
            "표제": " ".join(self.words.some(4)),
            "원본여부": "원본",
            "키워드": " ; ".join(self.keywords.some(3)),
            "공개여부": "비공개" if closed else "공개",
            "비공개/제한적 공개사유": "본인 요청" if closed else "",
        }
        size = f"{self.random.randrange(1, 900)}MB"
        if kind == "image":
            shot = {
                "내용정보": self.prose(),
                "촬영장소": place,
                "촬영일": day,
                "색상정보": "천연색",
            }
            file_facts = {"자료유형(포맷)": "JPG", "수량(크기)": f"파일 1개, {size}"}
            return row | shot | file_facts | {"이미지(사진) 관리번호": file}
        row |= {"언어": "한국어", "초록(요약정보)": self.prose()}
        written = {"일시(생산일)": day, "자료유형(포맷)": "HWP", "수량(크기)": "24 p."}
        if kind == "object":
            return row | {"일시(생산일)": "1963----", "실물자료 관리번호": file}
        if kind == "text":
            return row | written | {"텍스트(문서) 관리번호": file}
        row |= {name: interview[name] for name in ("면담자", "구술자", "관련 사건")}
        row |= {"목차": self.contents(), "수량(크기)": f"파일 1개, 01시간19분59초, {size}"}
        if kind == "video":
            shot = {"촬영장소": place, "촬영일": day, "색상정보": "천연색", "자료유형(포맷)": "MP4"}
            return row | shot | {"동영상 관리번호": file}
        row |= {"녹음장소": place, "녹취일": day}
        if kind == "audio":
            return row | {"자료유형(포맷)": "MP3", "음성(녹음) 관리번호": file}
        return row | written | {"녹취문 관리번호": file}

    def narrator(self, number: int) -> None:
        asker = number % INTERVIEWERS
        name, interviewer = self.people[number], self.people[NARRATORS + asker]
        collection = self.collections[asker % COLLECTIONS]
        private = {
            "종교": "무교",
            "생애연보": " ; ".join(self.words.some(6)),
            "면담자명": interviewer,
        }
        self.tables["narrator"].append(
            self.person(name, f"N{number:04}", collection, 1925) | private
        )
        stem, day, place = f"{collection}-{interviewer}-{name}", self.day(self.year), self.place()
        interview = {
            "프로젝트명": self.name,
            "컬렉션명": collection,
            "구술자": name,
            "구술자 식별기호": f"N{number:04}",
            "면담자": interviewer,
            "면담자 식별기호": f"I{asker:03}",
            "면담정보": f"1차, {day}, {place}, 01시간19분59초",
            "공개서비스": "부분 공개",
            "내용 요약": self.prose(),
            "키워드": " ; ".join(self.keywords.some(3)),
            "관련 사건": " ; ".join(self.events.some(2)),
        }
        forms = (
            "인터뷰 질문지",
            "구술 동의서",
            "개인정보 수집·이용 동의서",
            "구술자료 활용 공개 동의서",
        )
        for n, form in enumerate((*forms, "구술자료 비공개 내역서", "면담일지", "요약문"), 1):
            interview[form] = f"{stem}-ag-{n}"
        lists = ("구술동영상", "구술음성(녹음)", "녹취문", "이미지(사진)", "텍스트(문서)", "")
        for (kind, total), listed in zip(ITEMS.items(), lists, strict=True):
            share = total // NARRATORS + (number < total % NARRATORS)
            files = [f"{stem}-{_LETTERS[kind]}-{n + 1}" for n in range(share)]
            self.tables[kind] += [self.item(kind, interview, file, day, place) for file in files]
            interview |= {f"{listed} 파일": " ; ".join(files)} if listed else {}
        self.tables["interview"].append(interview)

    def fill(self) -> dict[str, list[Row]]:
        for number in range(NARRATORS):
            self.narrator(number)
        narrators, interviewers = self.people[:NARRATORS], self.people[NARRATORS:]
        for n, name in enumerate(interviewers):
            own = self.person(name, f"I{n:03}", self.collections[n % COLLECTIONS], 1965)
            self.tables["interviewer"].append(
                own | {"구술자명": " ; ".join(narrators[n::INTERVIEWERS])}
            )
        common = {"프로젝트명": self.name, "수행기관": "가상기록연구원", "키워드": "생애사"}
        common |= {"시작일": f"{self.year}0301", "종료일": f"{self.year}1130"}
        for collection in self.collections:
            held = [row for row in self.tables["interview"] if row["컬렉션명"] == collection]
            people = {
                role: " ; ".join(dict.fromkeys(r[role] for r in held))
                for role in ("구술자", "면담자")
            }
            about = {
                "컬렉션명": collection,
                "내용 요약": self.prose(),
                "컬렉션 기획 및 결과물": "총 1 건",
            }
            self.tables["collection"].append(common | people | about)
        stated = ("주관기관", "주관부서", "제안요청서", "최종보고서", "저작권자", "권리내용")
        self.tables["project"].append(
            common
            | dict.fromkeys(stated, "가상문화재단")
            | {"컬렉션명": " ; ".join(self.collections), "프로젝트에 관한 내용 요약": self.prose()}
            | {"총 시간": "총 950시간", "프로젝트 산출물": "총 12,351 건"}
        )
        return self.tables


def write_table(path: Path, rows: list[Row]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_catalogue(folder: Path, scale: int, seed: int = 1) -> Path:
    """Each step of scale is one more project."""
    tables: dict[str, list[Row]] = defaultdict(list)
    for number in range(scale):
        for name, rows in _Project(number, seed).fill().items():
            tables[name] += rows
    for name, rows in tables.items():
        write_table(folder / f"{name}.csv", rows)
    return folder
