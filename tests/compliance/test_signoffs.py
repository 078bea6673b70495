def test_smoke(desk, client):
    desk.trade()
    assert desk.publish().pk
    assert client.get("/sign-in/").status_code == 200
