"""A Home Assistant with three lights and what voice commands need. Its own Python runs this:

    python instance.py CONFIG_FOLDER PORT

Once it is running, it prints an administrator's token.
"""

import asyncio
import logging
import sys
from datetime import timedelta
from typing import Any

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.auth.models import TOKEN_TYPE_LONG_LIVED_ACCESS_TOKEN
from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.setup import async_setup_component

LIGHTS = ("Desk Lamp", "Lights & Fan", "Hall - Left")
# `hass` itself would add dozens more, with discovery among them.
INTEGRATIONS = ("homeassistant", "http", "websocket_api", "config", "light", "wyoming")


class Light(LightEntity):
    _attr_should_poll = False
    _attr_color_mode = ColorMode.BRIGHTNESS

    def __init__(self, name: str) -> None:
        self._attr_name = self._attr_unique_id = name
        self._attr_supported_color_modes = {ColorMode.BRIGHTNESS}
        self._attr_is_on = False

    async def async_turn_on(self, brightness: int = 255, **_: Any) -> None:
        self._attr_is_on, self._attr_brightness = True, brightness
        self.async_write_ha_state()

    async def async_turn_off(self, **_: Any) -> None:
        self._attr_is_on = False
        self.async_write_ha_state()


async def run(folder: str, port: int) -> None:
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    config = {"http": {"server_host": "127.0.0.1", "server_port": port}}
    hass.config_entries = config_entries.ConfigEntries(hass, config)
    await bootstrap.async_load_base_functionality(hass)
    await async_process_ha_core_config(hass, {"language": "en"})
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for name in INTEGRATIONS:
        if not await async_setup_component(hass, name, config):
            raise SystemExit(f"cannot set up {name}")
    await hass.data["light"].async_add_entities([Light(name) for name in LIGHTS])
    await hass.async_start()
    await hass.async_block_till_done()
    user = await hass.auth.async_create_user("Check", group_ids=["system-admin"])
    grant = await hass.auth.async_create_refresh_token(
        user,
        client_name="check",
        token_type=TOKEN_TYPE_LONG_LIVED_ACCESS_TOKEN,
        access_token_expiration=timedelta(hours=1),
    )
    print(hass.auth.async_create_access_token(grant), flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    logging.basicConfig(level=logging.ERROR)
    logging.getLogger("haffmpeg").setLevel(logging.CRITICAL)  # Nothing here needs ffmpeg.
    asyncio.run(run(sys.argv[1], int(sys.argv[2])))
