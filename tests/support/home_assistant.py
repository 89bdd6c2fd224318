"""A stand-in for Home Assistant's WebSocket API, with answers in the forms of version 2026.12."""

import json
import threading
from contextlib import suppress

from tests.support.require import require_module

websockets = require_module("websockets")
serve = require_module("websockets.sync.server").serve

TOKEN = "not-for-any-log"


class StandIn:
    """Listens on loopback within a `with` block, and on the same port if it is entered again."""

    def __init__(self, *names):
        self.version, self.token, self.state, self.port = "2026.12.2", TOKEN, "RUNNING", 0
        self.attributes, self.entries, self.hidden = {}, {}, set()
        self.devices, self.areas, self.floors, self.triggers = [], [], [], []
        self.configs = {}  # of automations and scripts
        self.overrides = {}  # a command's whole answer
        self.redirect = None
        self.logins = 0
        self._subscriptions = {}
        for name in names:
            self.add(f"light.{name}", name)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def add(self, entity_id, name, entry=None, **attributes):
        self.attributes[entity_id] = {"friendly_name": name, **attributes}
        self.entries[entity_id] = entry

    def fire(self, event_type, **data):
        for connection, subscriptions in list(self._subscriptions.items()):
            if event_type in subscriptions:
                event = {"event_type": event_type, "data": data}
                _send(connection, id=subscriptions[event_type], type="event", event=event)

    def __enter__(self):
        self._server = serve(self._talk, "127.0.0.1", self.port, process_request=self._route)
        self.port = self._server.socket.getsockname()[1]
        self._thread = threading.Thread(target=self._server.serve_forever)
        self._thread.start()
        return self

    def __exit__(self, *_):
        for connection in list(self._subscriptions):
            connection.close()
        self._server.shutdown()
        self._thread.join()

    def _route(self, connection, request):
        if self.redirect:
            response = connection.respond(307, "")
            response.headers["Location"] = self.redirect
            return response
        return None if request.path == "/api/websocket" else connection.respond(404, "")

    def _talk(self, connection):
        subscriptions = self._subscriptions[connection] = {}
        with suppress(websockets.ConnectionClosed):
            _send(connection, type="auth_required", ha_version=self.version)
            given = json.loads(connection.recv())["access_token"]
            self.logins += 1
            if given != self.token:
                _send(connection, type="auth_invalid", message=f"Invalid access token {given}")
            else:
                _send(connection, type="auth_ok", ha_version=self.version)
                for asked in map(json.loads, connection):
                    subscriptions[asked.get("event_type")] = asked["id"]
                    _send(connection, id=asked["id"], type="result", **self._answer(asked))
        del self._subscriptions[connection]

    def _answer(self, asked):
        exposed = {each: {"conversation": True} for each in self.attributes.keys() - self.hidden}
        exposed |= {each: {"cloud.alexa": True} for each in self.hidden}
        results = {
            "subscribe_events": None,
            "get_config": {"state": self.state},
            "get_states": [{"entity_id": k, "attributes": v} for k, v in self.attributes.items()],
            "homeassistant/expose_entity/list": {"exposed_entities": exposed},
            "config/entity_registry/get_entries": {
                each: self.entries[each] for each in asked.get("entity_ids", ())
            },
            "config/device_registry/list": self.devices,
            "config/area_registry/list": self.areas,
            "config/floor_registry/list": self.floors,
            "conversation/sentences/list": {"trigger_sentences": self.triggers},
            "automation/config": {"config": self.configs.get(asked.get("entity_id"))},
            "script/config": {"config": self.configs.get(asked.get("entity_id"))},
        }
        return self.overrides.get(
            asked["type"], {"success": True, "result": results[asked["type"]]}
        )


def failure(code):
    return {"success": False, "error": {"code": code, "message": code}}


def _send(connection, **message):
    connection.send(json.dumps(message))
