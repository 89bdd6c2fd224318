from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.components import audio, microphone
from esphome.core import CORE

audio.CONFIG_SCHEMA = cv.Schema({})  # Its own allows only an ESP32.

_CLASS = cg.esphome_ns.class_("FileMicrophone", microphone.Microphone, cg.Component)


def _as_on_an_esp32(config: dict[str, Any]) -> dict[str, Any]:
    CORE.data["esp32"] = {"components": {}, "exclude_components": set()}  # `audio` notes its needs.
    audio.set_stream_limits(min_channels=2, max_channels=2)(config)
    return config


CONFIG_SCHEMA = cv.All(
    microphone.MICROPHONE_SCHEMA.extend({cv.GenerateID(): cv.declare_id(_CLASS)}), _as_on_an_esp32
)


async def to_code(config: dict[str, Any]) -> None:
    device = cg.new_Pvariable(config["id"])
    await cg.register_component(device, config)
    await microphone.register_microphone(device, config)
