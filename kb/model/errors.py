"""The errors that end a command. Faults in a catalogue's rows are problems, not errors."""


class VivavoceError(Exception):
    """Something could not be done. The message names the place and the remedy."""


class UnreadableFileError(VivavoceError):
    """A catalogue file, column map or profile could not be understood."""


class KnowledgeBaseError(VivavoceError):
    """A knowledge base is missing, damaged, too new or cannot be written."""


class BusyError(KnowledgeBaseError):
    """Another process is writing to the knowledge base."""


class NotFoundError(VivavoceError):
    """Nothing, or more than one thing, answers to a name that was given."""


class RefusedError(VivavoceError):
    """What was asked for would lose or publish something, or cannot be done."""


class MediaError(VivavoceError):
    """An attached file is missing, changed or damaged. The message has its path, so is for staff."""


class RemoteError(VivavoceError):
    """Another store or endpoint failed, or gave an answer that cannot be trusted to be whole."""


class QueryError(VivavoceError):
    """A query is malformed or not allowed."""


class FormatError(QueryError):
    """A query's result cannot be written in the format that was asked for."""


class LimitError(QueryError):
    """A query went past a limit on time, memory or size."""


class OverloadError(VivavoceError):
    """Every worker is taken and the queue is full."""

    def __init__(self) -> None:
        super().__init__("Too many queries are waiting. Try again in a few seconds.")


def message_of(error: BaseException) -> str:
    """Unlike `str`, it keeps what a message needs to be translated."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)
