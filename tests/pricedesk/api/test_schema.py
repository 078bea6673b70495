"""The schema, what Schemathesis makes of it, and the cost of its lists."""

import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, connection
from django.test.utils import CaptureQueriesContext
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, seed, settings

from pricedesk.api.confirmed_names import WRITE_PUBLIC_TEXT
from tests.pricedesk.busy import BusyDesk

SCHEMA = "/api/v1/schema/"
# Those whose records a busy desk makes.
TOPICS = (
    *("submissions", "imports", "values", "days", "cases", "queries", "judgments", "sign-offs", "published"),
    *("sources", "contacts", "suspensions", "supervisors", "record", "users", "tokens"),
)


def test_the_schema_is_public_and_valid_and_was_made_without_a_warning(db, client):
    schema = client.get(SCHEMA).json()
    validate_schema(schema)
    assert not GENERATOR_STATS
    operations = [operation for path in schema["paths"].values() for operation in path.values()]
    assert all(operation["summary"] for operation in operations)
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    assert {operation["operationId"] for operation in operations} >= WRITE_PUBLIC_TEXT
    bodies = schema["components"]["schemas"]
    assert bodies["WritingRequest"]["properties"]["confirm_names"]["type"] == "array"
    assert "confirm_names" not in bodies["CommentSentRequest"]["properties"]
    files = schema["paths"]["/api/v1/export/"]["get"]["responses"]["200"]["content"]
    assert {"text/csv", "application/json"} < set(files)
    page = client.get("/api/v1/docs/").text
    assert "swagger-ui-bundle.js" in page
    assert "//" not in page
    assert (
        client.get("/static/drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js").status_code == 200
    )


def test_no_list_makes_more_queries_for_more_rows(api, desk, client):
    busy, auditor = BusyDesk(desk), api("auditor")
    api("reporter")
    paths = client.get(SCHEMA).json()["paths"]
    lists = [path for path, each in paths.items() if "cursor" in str(each.get("get", {}).get("parameters"))]
    lists = [path for path in lists if paths[path]["get"]["tags"][0] in TOPICS]
    assert len(lists) > 25
    for path in lists:
        record = busy.case if "/cases/" in path else busy.amended
        path = path.removeprefix("/api/v1/").format(
            id=record.pk, row=record.pk, label="assessments.submission"
        )
        with CaptureQueriesContext(connection) as for_one:
            auditor.all(path, limit=1)
        count = len(for_one)
        with CaptureQueriesContext(connection) as for_all:
            rows = auditor.all(path)
        assert (path, len(rows) > 1, len(for_all)) == (path, True, count)


def test_schemathesis_finds_no_server_error(api, desk, request):
    """A taste of the full run in docs/api.md: the operations that a back office uses, and the day's acts."""
    desk.trade()
    desk.run()
    desk.users["editor"].is_superuser = True
    desk.users["editor"].save()
    # As Django's own client does, since closing the connection would end the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    schema = schemathesis.openapi.from_wsgi(SCHEMA, get_wsgi_application())
    names = ("submit", "list_submissions", "propose_judgment", "add_contact")
    headers, statuses = {"Authorization": f"Bearer {api('editor').secret}"}, set()
    for name in names:

        @seed(5)
        @settings(
            max_examples=8,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(schema.find_operation_by_id(name).as_strategy())
        def call(case):
            response = case.call(headers=headers)
            assert response.status_code < 500, response.text
            statuses.add(response.status_code)

        call()
    assert {200, 400} <= statuses
