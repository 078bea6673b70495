"""Checking real answers against the published schema."""

import json
import re
from functools import cache

from jsonschema import Draft7Validator

from pricedesk.api.docs import schema_text


def _with_nulls(node):
    """OpenAPI 3.0's `nullable`, as JSON Schema says it."""
    return {"anyOf": [{"type": "null"}, node]} if node.pop("nullable", False) else node


@cache
def _schema():
    return json.loads(schema_text(), object_hook=_with_nulls)


def check_answer(response):
    match, status = response.resolver_match, str(response.status_code)
    path = "/" + re.sub(r"<\w+:(\w+)>", r"{\1}", match.route).replace("{pk}", "{id}")
    operation = _schema()["paths"].get(path, {}).get(response.request["REQUEST_METHOD"].lower())
    if operation is None:
        assert response.status_code >= 400
        shape = {"$ref": "#/components/schemas/Error"}
    else:
        described = operation["responses"].get(status) or operation["responses"][f"{status[0]}XX"]
        shape = described["content"]["application/json"]["schema"]
    Draft7Validator(shape | {"components": _schema()["components"]}).validate(response.json())
