"""Reading and following the names of a home, from a stand-in server."""

import asyncio
import logging
from contextlib import aclosing

import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning
from tests.support.home_assistant import TOKEN, StandIn, failure
from tests.support.require import require_module

require_module("hassil")
client = require_module("edge_asr._apps.serve.home_assistant.client")
follow = require_module("edge_asr._apps.serve.home_assistant.follow")
read_home = require_module("edge_asr._apps.serve.home_assistant.home").read_home


@pytest.fixture
def home(monkeypatch):
    for name in "SETTLE_SECONDS", "FIRST_RETRY_SECONDS":
        monkeypatch.setattr(follow, name, 0.02)
    with StandIn("lamp") as stand_in:
        yield stand_in


def read(home, token=TOKEN):
    async def once():
        async with client.connected(client.websocket_url(home.url), token) as connection:
            return await read_home(connection)

    return asyncio.run(once())


def names(document, kind="name"):
    return {each["in"]: each["out"] for each in document["lists"][kind]["values"]}


def following(home, steps):
    """Runs `steps` with the stream of homes."""

    async def run():
        async with aclosing(follow.homes(client.websocket_url(home.url), TOKEN)) as homes:
            await steps(homes)

    asyncio.run(asyncio.wait_for(run(), 30))


def test_exposed_entities_aliases_areas_and_floors(home):
    home.add("cover.a", "Blind", {"aliases": [None, " Shade "]}, device_class="blind")
    home.add("fan.b", "Model 7", {"aliases": ["Fan (Big)"]})
    home.add("lock.c", "Safe")
    home.hidden.add("lock.c")
    home.areas = [{"name": "Office", "aliases": ["Study"]}]
    home.floors = [{"name": "Ground", "aliases": ["Downstairs"]}]
    found = read(home)
    assert set(names(found).values()) == {"lamp", "Blind", "Shade", "Fan (Big)"}
    assert found["lists"]["name"]["values"][0]["context"] == {
        "domain": "cover",
        "device_class": "blind",
    }
    assert names(found, "area") == {"Office": "Office", "Study": "Study"}
    assert names(found, "floor") == {"Ground": "Ground", "Downstairs": "Ground"}


def test_a_name_begins_with_that_of_its_device(home):
    entry = {"aliases": [None], "original_name": "Power", "next_name_part": "device"}
    home.add("sensor.a", "ignored", entry | {"device_id": "d"})
    home.devices = [{"id": "d", "name": "Plug", "name_by_user": "Kettle"}]
    assert names(read(home)).keys() == {"lamp", "Kettle Power"}


@pytest.mark.parametrize(
    ("version", "name"), [("2026.10.3", "Reading Light"), ("2026.11.0", "Smart Bulb Reading Light")]
)
def test_a_name_that_the_user_gave_is_that_of_the_version(home, version, name):
    entry = {"aliases": [None], "next_name_part": "device", "device_id": "d"}
    home.add("light.a", "ignored", entry | {"name": "Reading Light"})
    home.add("sensor.a", "ignored", entry | {"name": None, "original_name": "Power"})
    home.version, home.devices = version, [{"id": "d", "name": "Smart Bulb"}]
    assert names(read(home)).keys() == {"lamp", name, "Smart Bulb Power"}


def test_triggers_and_the_answers_to_questions(home):
    def asking(answers, key="action"):
        return {key: "assist_satellite.ask_question", "data": {"answers": answers}}

    nested = {"choose": [{"sequence": [asking([{"sentences": ["sure", "{{ x }}", True, 2]}])]}]}
    other = {"action": "notify.me", "data": {"answers": [{"sentences": "not asked"}]}}
    home.configs = {
        "automation.a": {"actions": [nested, other, asking("{{ answers }}")]},
        "script.b": {"sequence": asking([{"sentences": "in {n} minutes"}], "service")},
    }
    for entity_id in home.configs:
        home.add(entity_id, "x")
        home.hidden.add(entity_id)
    home.triggers = ["good night [{who}]"]
    assert (read(home)["trigger_sentences"], read(home)["answer_sentences"]) == (home.triggers, [])
    home.add("assist_satellite.c", "Satellite")
    assert read(home)["answer_sentences"] == ["2", "<yes_or_no>", "in {n} minutes", "sure"]


def test_an_older_version_has_names_beside_aliases_and_may_lack_commands(home):
    home.version = "2025.6.1"
    home.add("fan.b", "Fan", {"aliases": ["Blower"]})
    home.overrides["conversation/sentences/list"] = failure("unknown_command")
    assert names(read(home)).keys() == {"lamp", "Fan", "Blower"}


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (failure("unauthorized"), "Refused", "an administrator's"),
        (failure(f"odd {TOKEN}"), "Unavailable", r"get_states failed: odd \.\.\.$"),
        ({"success": True, "result": [1]}, "Unavailable", "not of the expected form"),
    ],
)
def test_bad_answers(home, answer, error, message):
    home.overrides["get_states"] = answer
    with pytest.raises(getattr(client, error), match=message):
        read(home)


def test_the_token_is_in_no_log_at_any_level(home, caplog):
    caplog.set_level(logging.DEBUG)
    read(home)
    home.token = "another"
    with pytest.raises(client.Refused) as refusal:
        read(home)
    ours = [each for each in caplog.records if each.name != "websockets.server"]
    assert len(ours) < len(caplog.records)  # The stand-in shows that the level took effect.
    assert not any(
        TOKEN[-8:] in text for text in [*map(str, ours), *(r.getMessage() for r in ours)]
    )
    assert TOKEN not in str(refusal.value)


def test_the_token_follows_no_redirect_and_no_proxy(home, monkeypatch):
    with StandIn() as elsewhere:
        for name in "ws_proxy", "http_proxy", "https_proxy":
            monkeypatch.setenv(name, elsewhere.url)
        for name in "no_proxy", "NO_PROXY":
            monkeypatch.delenv(name, raising=False)
        assert names(read(home))
        home.redirect = client.websocket_url(elsewhere.url)
        with pytest.raises(client.Unavailable, match="307"):
            read(home)
        assert elsewhere.logins == 0


def test_addresses():
    for given, meant in [
        ("http://localhost:8123/", "ws://localhost:8123/api/websocket"),
        ("https://localhost/ha/api", "wss://localhost/ha/api/websocket"),
        ("ws://[::1]/core/websocket", "ws://[::1]/core/websocket"),
    ]:
        assert client.websocket_url(given) == meant
    for given in "localhost:8123", f"http://a:{TOKEN}@localhost", f"http://localhost?t={TOKEN}", "":
        with pytest.raises(EdgeAsrError, match="takes an address like") as refusal:
            client.websocket_url(given)
        assert TOKEN not in str(refusal.value)


@pytest.mark.parametrize("event", ["entity_registry_updated", "state_changed", None])
def test_a_change_is_noticed_by_an_event_or_in_time(home, event, monkeypatch):
    if event is None:
        monkeypatch.setattr(follow, "POLL_SECONDS", 0.05)

    async def steps(homes):
        await anext(homes)
        home.add("fan.a", "fan")
        home.fire(event or "other", old_state=None)
        assert names(await anext(homes)).keys() == {"lamp", "fan"}

    following(home, steps)


def test_only_a_change_of_names_counts(home):
    async def steps(homes):
        await anext(homes)
        home.fire("area_registry_updated")
        coming = asyncio.ensure_future(anext(homes))
        assert not (await asyncio.wait([coming], timeout=0.5))[0]
        home.add("fan.a", "fan")
        state = {"attributes": {"friendly_name": "lamp"}}
        home.fire("state_changed", old_state=state, new_state=state)
        assert not (await asyncio.wait([coming], timeout=0.3))[0]
        home.fire("area_registry_updated")
        await coming

    following(home, steps)


def test_a_home_that_is_starting_is_waited_for_with_one_warning(home):
    async def steps(homes):
        home.state, coming = "STARTING", asyncio.ensure_future(anext(homes))
        while home.logins < 3:
            await asyncio.sleep(0.01)
        assert not coming.done()
        home.state = "RUNNING"
        assert names(await coming)

    with pytest.warns(EdgeAsrWarning, match="starting") as caught:
        following(home, steps)
    assert len(caught) == 1
