"""Opening a knowledge base's views."""

from datetime import date

from kb.answers.reader import Reader
from kb.model.progress import SILENT, Progress
from kb.storage.directory import Directory, Pointer


def reader_of(directory: Directory, progress: Progress = SILENT) -> Reader:
    def refresh(today: date) -> Pointer:
        # Seldom needed, and slow to import.
        from kb.changes.transaction import current_pointer

        return current_pointer(directory, today, progress)

    return Reader(directory, refresh)
