"""OAI-PMH 2.0: every public item, in oai_dc."""

from collections.abc import Callable
from urllib.parse import urlsplit

from fastapi import APIRouter
from lxml import etree
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from api.aggregators.oai_requests import PREFIX, OaiError, Position, checked_arguments
from api.http.requests import own_address, query_and_form
from api.http.service import Service, service_of
from api.http.sources import EmbeddedService
from kb.answers.harvesting import with_surroundings
from kb.derivation.dublin_core import dublin_core
from kb.derivation.graph.matches import is_own_id
from kb.model.errors import OverloadError, QueryError
from kb.model.kinds import Kind, short_id
from kb.model.rdf import RDF
from kb.model.views import View
from kb.storage.harvest import Header, Register, now, open_register
from kb.storage.search.criteria import Criteria
from loaders.reading.documents.xml import Element

router = APIRouter()
PAGE = 100
_SETS = (
    Criteria().where("kind", Kind.COLLECTION),
    Criteria(top_level=True).where("kind", Kind.RECORD_SET),
)
_OAI, _DC = "http://www.openarchives.org/OAI/2.0/", "http://purl.org/dc/elements/1.1/"
_OAI_DC, _XSI = f"{_OAI}oai_dc/", "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMA_AT = f"{{{_XSI}}}schemaLocation"


def _add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    element = etree.SubElement(parent, f"{{{_OAI}}}{tag}", attributes)
    element.text = text
    return element


class _Repository:
    """A method for each verb, which fills that verb's element."""

    def __init__(
        self, service: Service, register: Register, given: dict[str, str], address: str
    ) -> None:
        self._settings, self._view = service.check(), service.open(View.PUBLIC)
        self._register, self._given, self._address = register, given, address
        self._prefix = f"{self._view.base_iri}id/"
        self._named_by = register.identifier_prefix(self._prefix)

    def identify(self, into: Element) -> None:
        host = urlsplit(self._view.base_iri).hostname or ""
        said = {
            "repositoryName": self._settings.archive_name,
            "baseURL": self._address,
            "protocolVersion": "2.0",
            "adminEmail": self._settings.contact_email
            or f"postmaster@{host if '.' in host else 'example.invalid'}",
            "earliestDatestamp": self._register.earliest() or "1970-01-01T00:00:00Z",
            "deletedRecord": "persistent",
            "granularity": "YYYY-MM-DDThh:mm:ssZ",
        }
        for tag, text in said.items():
            _add(into, tag, text)

    def formats(self, into: Element) -> None:
        if "identifier" in self._given:
            self._header()
        described = _add(into, "metadataFormat")
        for tag, text in (
            ("metadataPrefix", PREFIX),
            ("schema", f"{_OAI}oai_dc.xsd"),
            ("metadataNamespace", _OAI_DC),
        ):
            _add(described, tag, text)

    def sets(self, into: Element) -> None:
        position, index = Position.of(self._given), self._view.index
        try:
            pages = [
                index.page(criteria, PAGE + 1, after=position.after or None) for criteria in _SETS
            ]
        except QueryError as error:
            raise OaiError("badResumptionToken", str(error)) from None
        found = sorted(
            pair for page in pages for pair in zip(page.cursors, page.things, strict=True)
        )
        if not found:
            raise OaiError(
                "badResumptionToken" if position.cursor else "noSetHierarchy",
                "There are no more sets.",
            )
        for _, thing in found[:PAGE]:
            described = _add(into, "set")
            _add(described, "setSpec", short_id(thing.iri))
            _add(described, "setName", thing.label)
        self._resume(
            into, position, [cursor for cursor, _ in found], sum(page.total for page in pages)
        )

    def record(self, into: Element) -> None:
        self._records(into, [self._header()])

    def listing(self, into: Element) -> None:
        position = Position.of(self._given)
        total, headers = self._register.page(
            position.since, position.until, position.in_set, position.after, PAGE + 1
        )
        if position.in_set and not headers and not any(map(self._view.index.count, _SETS)):
            raise OaiError("noSetHierarchy", "There are no sets.")
        if not headers or (position.in_set and not is_own_id(position.in_set)):
            raise OaiError("noRecordsMatch", "No record is within these dates and this set.")
        if position.verb == "ListRecords":
            self._records(into, headers[:PAGE])
        else:
            for header in headers[:PAGE]:
                self._add_header(into, header)
        self._resume(into, position, [header.id for header in headers], total)

    @staticmethod
    def _resume(into: Element, position: Position, keys: list[str], total: int) -> None:
        if len(keys) > PAGE or position.cursor:
            token = (
                position._replace(after=keys[PAGE - 1], cursor=position.cursor + PAGE).token
                if len(keys) > PAGE
                else None
            )
            _add(
                into,
                "resumptionToken",
                token,
                completeListSize=str(total),
                cursor=str(position.cursor),
            )

    def _header(self) -> Header:
        prefix, own_id = self._given["identifier"][:-20], self._given["identifier"][-20:]
        header = None
        if prefix in (self._named_by, self._prefix):
            # An item's IRI finds it too, and the reply calls it what the request did.
            header, self._named_by = self._register.header(own_id), prefix
        if header is None:
            raise OaiError("idDoesNotExist", "No record has this identifier.")
        return header

    def _add_header(self, parent: Element, header: Header) -> None:
        element = _add(parent, "header", **({"status": "deleted"} if header.deleted else {}))
        _add(element, "identifier", self._named_by + header.id)
        _add(element, "datestamp", header.datestamp)
        for in_set in header.sets.split():
            _add(element, "setSpec", in_set)

    def _records(self, into: Element, headers: list[Header]) -> None:
        items = [self._prefix + header.id for header in headers if not header.deleted]
        graph = with_surroundings(self._view.statements, items, self._view.schema)
        if not all(graph.value(item, RDF.type) for item in items):
            # A load came between the register and the view.
            raise OverloadError
        for header in headers:
            self._add_header(record := _add(into, "record"), header)
            if not header.deleted:
                schema = {_SCHEMA_AT: f"{_OAI_DC} {_OAI}oai_dc.xsd"}
                described = etree.SubElement(
                    _add(record, "metadata"),
                    f"{{{_OAI_DC}}}dc",
                    schema,
                    {"oai_dc": _OAI_DC, "dc": _DC},
                )
                for name, text in dublin_core(graph, self._prefix + header.id):
                    etree.SubElement(described, f"{{{_DC}}}{name}").text = text


_VERBS: dict[str, Callable[[_Repository, Element], None]] = {
    "Identify": _Repository.identify,
    "ListMetadataFormats": _Repository.formats,
    "ListSets": _Repository.sets,
    "GetRecord": _Repository.record,
    "ListIdentifiers": _Repository.listing,
    "ListRecords": _Repository.listing,
}


def _answer(service: Service, pairs: list[tuple[str, str]] | None, address: str) -> bytes:
    """`pairs` is None if the request's arguments could not be decoded."""
    root = etree.Element(
        f"{{{_OAI}}}OAI-PMH", {_SCHEMA_AT: f"{_OAI} {_OAI}OAI-PMH.xsd"}, {None: _OAI, "xsi": _XSI}
    )
    # Taken first, so that a harvest from this moment on misses nothing.
    _add(root, "responseDate", now())
    request = _add(root, "request", address)
    try:
        if pairs is None:
            raise OaiError("badArgument", "The arguments are not valid UTF-8, or are too many.")
        given = checked_arguments(pairs)
        request.attrib.update(given)
        if given.get("metadataPrefix", PREFIX) != PREFIX:
            raise OaiError("cannotDisseminateFormat", f"The one format is {PREFIX}.")
        # Ends any embargo that is due.
        service.check()
        with open_register(service.directory) as register:
            _VERBS[given["verb"]](
                _Repository(service, register, given, address), _add(root, given["verb"])
            )
    except OaiError as error:
        del root[2:]
        _add(root, "error", str(error), code=error.code)
    reply = etree.tostring(root, encoding="UTF-8", xml_declaration=True)
    # Harvesters cut records out of the reply, and lxml will not declare a prefix twice.
    return reply.replace(b"<oai_dc:dc ", f'<oai_dc:dc xmlns:xsi="{_XSI}" '.encode())


@router.api_route("/oai", methods=["GET", "HEAD", "POST"])
async def oai(request: Request) -> Response:
    service = service_of(request)
    if not isinstance(service, EmbeddedService):
        raise HTTPException(
            404, "Harvest the server of the knowledge base itself, which knows what changed when."
        )
    address, pairs = f"{own_address(request)}oai", None
    try:
        pairs = await query_and_form(request, 65536)
    except HTTPException as error:
        if error.status_code != 400:
            raise
    return Response(
        await service.work(lambda: _answer(service, pairs, address)), media_type="text/xml"
    )
