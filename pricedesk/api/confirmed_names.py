"""Adds `confirm_names` to the schema of each act that writes public text.

The router takes it from any body before the act's serializer sees it, so the schema would not find it.
"""

from typing import Any

from assessments.common.api.fields import ConfirmedNames
from assessments.common.confirmed_names import FIELD

WRITE_PUBLIC_TEXT = {
    *("comment", "propose_judgment", "close_gaps", "revise_points", "resolve_conflict", "request_correction"),
    *("adopt_methodology", "change_closure", "ask_query"),
    *("start_proposal", "describe_proposal", "save_draft", "submit_proposal", "extend_deadline"),
    *("respond_to_comment", "propose_decision", "withdraw_proposal"),
    *("answer_register_complaints", "decide_register_complaints", "answer_register_price_queries"),
}


def describe_confirmed_names(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    words = ConfirmedNames().fields[FIELD].help_text
    names = {"type": "array", "items": {"type": "string"}, "description": words}
    for path in result["paths"].values():
        if (operation := path.get("post", {})).get("operationId") not in WRITE_PUBLIC_TEXT:
            continue
        empty = {"content": {"application/json": {"schema": {"type": "object", "properties": {}}}}}
        shape = operation.setdefault("requestBody", empty)["content"]["application/json"]["schema"]
        if "$ref" in shape:
            shape = result["components"]["schemas"][shape["$ref"].rpartition("/")[2]]
        shape["properties"][FIELD] = dict(names)
    return result
