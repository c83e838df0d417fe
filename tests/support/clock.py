"""A calendar that a test can turn while the server runs."""

from datetime import date

import kb.answers.reader


def read_the_day_from(file):
    class Calendar(date):
        @classmethod
        def today(cls):
            return date.fromisoformat(file.read_text())

    kb.answers.reader.date = Calendar
