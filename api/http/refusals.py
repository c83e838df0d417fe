"""A refusal in the form that its route's clients can show."""

from starlette.responses import JSONResponse, PlainTextResponse, Response

from kb.model.messages import worded

NOT_FOUND = worded("There is nothing at this address.")


def refusal(path: str, message: str, status: int, headers: dict[str, str]) -> Response:
    if path.endswith("/graphql"):
        return JSONResponse({"errors": [{"message": message}]}, status, headers)
    return PlainTextResponse(f"{message}\n", status, headers)
