from tests.conftest import ROOT


def test_an_admin_adopts_a_file_and_removes_it(desk, api):
    admin, source = api("admin"), (ROOT / "examples" / "pellets.toml").read_text()
    assert "Did you mean 'zone'" in str(
        admin.post("methodologies/", {"source": source.replace("zone =", "timezone =")}, 400)
    )
    assert admin.post("methodologies/", {"source": source}, 201)["code"] == "pellets"
    assert admin.get("methodologies/pellets/versions/2026-01/")["source"] == source
    assert [row["code"] for row in admin.post("methodologies/remove/", {"codes": ["pellets"]})] == ["small"]
    admin.get("methodologies/pellets/versions/2026-01/", 404)
