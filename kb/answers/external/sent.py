"""What the store named in the settings has been sent, and so whether it is behind."""

import json
from dataclasses import asdict, dataclass

from kb.model.messages import worded
from kb.model.values.model import Remark
from kb.storage.directory import Directory
from kb.storage.durable import replace_file


@dataclass(frozen=True)
class Sent:
    store: str = ""
    graph: str = ""
    generation: str = ""
    version: str = ""
    """The digest of that generation's public view."""
    failure: str = ""
    restored: bool = False
    """A backup may be older than what the store has, so it sends nothing until `publish` is run."""

    def keep(self, directory: Directory) -> None:
        replace_file(directory.external_file, json.dumps(asdict(self), indent=2).encode())


def last_sent(directory: Directory) -> Sent:
    settings = directory.settings()
    named = Sent(settings.external_store, settings.external_graph)
    try:
        sent = Sent(**json.loads(directory.external_file.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return named
    return sent if (sent.store, sent.graph) == (named.store, named.graph) else named


def lag(directory: Directory) -> Remark | None:
    """None unless the store may differ from the public view."""
    sent = last_sent(directory)
    if not sent.store or sent.generation == directory.pointer().generation:
        return None
    message = worded(
        "The external store {store} is behind. Records that were closed are STILL PUBLIC there. {failure}",
        store=sent.store.partition("?")[0],
        failure=sent.failure,
    )
    return Remark("warning", "external-store", message, worded("To mend it, run: vivavoce publish"))
