"""Holds requests and replies to the Ministry's OpenAPI description, where a copy lies beside the repository."""

import json
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator

OUTSIDE = Path(__file__).parents[6] / "shared/outside/ksef"
DESCRIPTION = OUTSIDE / "openapi-2.9.0.json"


@cache
def _description():
    return json.loads(DESCRIPTION.read_bytes()) if DESCRIPTION.exists() else None


def operation(route):
    # The second revisions came with version 2.10.0.
    if _description() and route.in_api and "/rev2/" not in route.path:
        return _description()["paths"][route.path.removeprefix("/v2")][route.method.lower()]
    return None


def _plain(schema):
    """OpenAPI 3.0 to JSON Schema. Objects are closed, so that a misspelt optional field is noticed."""
    if "$ref" in schema:
        return _plain(_description()["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    plain = {key: value for key, value in schema.items() if key not in ("description", "example", "format")}
    if "allOf" in schema:
        # The description uses it only to annotate one reference, and a flat schema validates faster.
        (only,) = plain.pop("allOf")
        assert not plain.keys() & {"properties", "items"}
        inner = _plain(only)
        plain = inner | plain | {"required": inner.get("required", []) + plain.get("required", [])}
    if "items" in schema:
        plain["items"] = _plain(schema["items"])
    if "properties" in schema:
        plain["properties"] = {name: _plain(each) for name, each in schema["properties"].items()}
        plain.setdefault("additionalProperties", False)
    return {"anyOf": [plain, {"type": "null"}]} if schema.get("nullable") else plain


@cache
def _validator(schema):
    return Draft4Validator(_plain(json.loads(schema)))


def _errors(schema, value):
    return [f"{error.json_path}: {error.message[:300]}" for error in _validator(json.dumps(schema)).iter_errors(value)]


def _body_errors(content, media, body):
    media = media.partition(";")[0]
    if not content:
        return ["a body where none is described"] if body else []
    if media not in content:
        return [f"the media type {media!r}"]
    return _errors(content[media]["schema"], json.loads(body)) if media.endswith("json") else []


def request_errors(route, arguments, request):
    if not (described := operation(route)):
        return []
    parameters = described.get("parameters", [])
    names = [piece[1:-1] for piece in route.path.split("/") if piece.startswith("{")]
    given = {
        "path": {name: [value] for name, value in zip(names, arguments, strict=True)},
        "query": request.query,
        "header": {name: [value] for name, value in request.headers.items()},
    }
    errors = [f"the parameter {name}" for name in request.query.keys() - {each["name"] for each in parameters}]
    for parameter in parameters:
        name, schema = parameter["name"], parameter["schema"]
        values = given[parameter["in"]].get(name.lower() if parameter["in"] == "header" else name)
        if values:
            value = json.loads(values[0]) if schema.get("type") in ("integer", "boolean") else values[0]
            errors += _errors(schema, values if schema.get("type") == "array" else value)
        elif parameter.get("required"):
            errors.append(f"no {name}")
    content = described.get("requestBody", {}).get("content")
    return errors + _body_errors(content, request.headers.get("content-type", ""), request.body)


def reply_errors(route, reply):
    if not (described := operation(route)):
        return []
    if str(reply.status) not in described["responses"]:
        return [f"the status {reply.status}"]
    content = described["responses"][str(reply.status)].get("content")
    return _body_errors(content, reply.headers.get("Content-Type", ""), reply.body)
