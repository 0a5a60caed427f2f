import asyncio
import http.client
import json
import logging
import socket
from types import SimpleNamespace

import aiohttp
import pandas as pd
import psutil
import pytest
from timeflux.core.exceptions import WorkerLoadError
from waiting import free_port, wait_until

from timeflux_spatialssvep.nodes import UI
from timeflux_spatialssvep.nodes._ports import port_events, to_index
from timeflux_spatialssvep.web import access, pairing

TOKEN = "a-long-secret"


@pytest.fixture
def serve():
    nodes = []

    def start(app="dial", **options):
        port = free_port()
        nodes.append(UI(app, port=port, **options))
        return nodes[-1], port

    yield start
    for node in nodes:
        node.terminate()


def get(port, path, **headers):
    link = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    link.request("GET", path, headers=headers)
    response = link.getresponse()
    response.text = response.read().decode("utf-8", "replace")
    link.close()
    return response


def talk(port, conversation, path="/ws", **options):
    async def main():
        url = f"http://127.0.0.1:{port}{path}"
        async with aiohttp.ClientSession() as web, web.ws_connect(url, **options) as link:
            return await asyncio.wait_for(conversation(link), 60)

    return asyncio.run(main())


async def hear(link, command):
    while (message := await link.receive_json())["command"] != command:
        pass
    return message["payload"]


async def hello(link):
    await link.send_json({"command": "hello", "payload": {"role": "operator", "id": "x"}})
    return await hear(link, "welcome")


async def output(ui, name):
    while True:
        ui.clear()
        ui.update()
        if events := port_events(getattr(ui, name)):
            return events
        await asyncio.sleep(0.01)


def test_it_serves_the_app_the_operator_and_the_monitor_on_loopback_only(serve):
    _, port = serve(settings={"a": 1})
    assert get(port, "/").getheader("Location") == "/dial/"
    for path in ("/dial/", "/operator/", "/monitor/", "/common/assets/js/timeflux.js"):
        assert get(port, path).status == 200
    assert "default-src 'self'" in get(port, "/dial/").getheader("Content-Security-Policy")
    assert json.loads(get(port, "/settings.json").text) == {"a": 1}
    ours = psutil.Process().net_connections()
    assert {c.laddr.ip for c in ours if c.laddr.port == port} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "path", ["../board/", "..%2fboard%2findex.html", "..%5cboard", "%00", "C:x"]
)
def test_nothing_outside_a_pages_folder_is_served(serve, path):
    assert get(serve()[1], f"/dial/{path}").status == 404


def test_other_host_names_and_origins_are_refused(serve):
    _, port = serve()
    assert get(port, "/dial/", Host=f"localhost:{port}").status == 200
    assert get(port, "/dial/", Host=f"elsewhere.example:{port}").status == 403
    assert talk(port, hello, origin=f"http://127.0.0.1:{port}")["role"] == "operator"
    for origin in ("http://elsewhere.example", "null", f"http://127.0.0.1:{port + 1}"):
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            talk(port, hello, origin=origin)


def test_without_the_token_nothing_is_read_or_sent(serve):
    _, port = serve(token=TOKEN)
    for path in ("/", "/dial/", "/settings.json", "/monitor/", "/ws", "/dial/?token=%C3%A9"):
        assert get(port, path).status == 403
    cookie = get(port, f"/dial/?token={TOKEN}").getheader("Set-Cookie").split(";")[0]
    assert get(port, "/settings.json", Cookie=cookie).status == 200
    assert talk(port, hello, headers={"Cookie": cookie})["paradigm"]["name"] == "dial"


def test_the_cookie_lasts_is_renewed_and_outweighs_an_old_link(serve):
    _, port = serve(token=TOKEN)
    cookie = f"spatialssvep-{port}={TOKEN}"
    renewed = get(port, "/dial/?token=an-old-secret", Cookie=cookie).getheader("Set-Cookie")
    assert renewed.startswith(cookie) and f"Max-Age={400 * 86400}" in renewed
    assert get(port, f"/dial/?token={TOKEN}", Cookie=f"{cookie}-old").status == 200
    refused = get(port, "/dial/?token=an-old-secret", Cookie=f"{cookie}-old")
    assert refused.status == 403 and not refused.getheader("Set-Cookie")


def test_a_tablet_follows_to_the_app_of_this_run(serve):
    _, port = serve("navigation")
    for path in ("/dial", "/dial/", "/dial/index.html"):
        assert get(port, path).getheader("Location") == "/navigation/"
    for path in ("/dial/main.js", "/robots.txt"):
        assert get(port, path).status == 404
    assert get(serve(None)[1], "/dial/").status == 404


def test_unpairing_cuts_off_the_pages_of_a_running_host(serve, caplog):
    old = pairing.paired_token()
    (_, port), (_, other) = serve(token=old), serve(token=TOKEN)

    async def unpair(link):
        await hello(link)
        pairing.revoke()
        async for _ in link:
            pass

    talk(port, unpair, f"/ws?token={old}")
    new = pairing.paired_token()
    assert [get(port, f"/dial/?token={token}").status for token in (old, new)] == [403, 200]
    assert [get(other, f"/dial/?token={token}").status for token in (TOKEN, new)] == [200, 403]
    wait_until(lambda: f"/dial/?token={new}" in caplog.text)


def test_the_lan_gets_a_random_token_a_link_and_a_code(serve, monkeypatch, caplog):
    def entry(address):
        return [SimpleNamespace(family=socket.AF_INET, address=address)]

    interfaces = {"lo": entry("127.0.0.1"), "vm": entry("172.17.0.1"), "wifi": entry("192.168.1.7")}
    monkeypatch.setattr(access.psutil, "net_if_addrs", lambda: interfaces)
    monkeypatch.setattr(
        "timeflux_spatialssvep.nodes.ui.listen",
        lambda host, port: socket.create_server(("127.0.0.1", port)),
    )
    with caplog.at_level(logging.INFO):
        _, port = serve(host="0.0.0.0")
    link, token = caplog.messages[0].removeprefix("Open ").split("?token=")
    assert link == f"http://192.168.1.7:{port}/dial/" and len(token) > 20
    assert len(caplog.messages[-1].splitlines()) > 15
    assert get(port, "/dial/", Host=f"192.168.1.7:{port}").status == 403
    assert get(port, f"/dial/?token={token}", Host=f"192.168.1.7:{port}").status == 200


def test_a_taken_port_stops_the_graph_and_a_freed_one_does_not(serve):
    ui, port = serve()
    talk(port, hello)
    with pytest.raises(WorkerLoadError, match=f"port {port} is taken.*--port"):
        UI("dial", port=port)
    ui.terminate()
    UI("dial", port=port).terminate()


def test_bad_and_oversized_messages_leave_the_server_running(serve):
    ui, port = serve()

    async def misbehave(link):
        await link.send_bytes(b"\xff")
        assert "JSON" in (await hear(link, "refused"))["reason"]
        await link.send_str("x" * 20_000)
        return [message async for message in link]

    async def pause(link):
        await hello(link)
        await link.send_json({"command": "event", "payload": {"label": "pause"}})
        return await output(ui, "o_page")

    assert talk(port, misbehave) == []
    assert talk(port, pause)[0].label == "pause"


def test_timeflux_uis_own_protocol_still_works(serve):
    ui, port = serve()

    async def monitor(link):
        await link.send_json({"command": "subscribe", "payload": "eeg"})
        row = {"1800000000000.5": {"label": "start", "data": None}}
        await link.send_json({"command": "publish", "payload": {"name": "events", "data": row}})
        [event] = await output(ui, "o_events")
        assert (event.label, ui.o_page.ready()) == ("start", False)
        ui.i_eeg.data = pd.DataFrame({"Oz": [1.5]}, to_index([2]))
        ui.update()
        return await hear(link, "stream")

    assert talk(port, monitor, "/ws?uuid=1")["data"] == {"2000": {"Oz": 1.5}}
