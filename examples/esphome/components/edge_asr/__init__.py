"""Speech commands on the device, from a folder that `edge-asr export` wrote."""

import re
from pathlib import Path
from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome import automation
from esphome.components import microphone
from esphome.const import CONF_FILE, CONF_ID, CONF_MICROPHONE, CONF_THRESHOLD, CONF_TRIGGER_ID
from esphome.core import CORE
from esphome.helpers import copy_file_if_changed

Config = dict[str, Any]

_CERTAIN = 10000
_TIMES = ("complete_pause", "extensible_pause", "incomplete_pause", "wake_window", "follow_up")
_TIME = cv.All(
    cv.positive_time_period_milliseconds,
    cv.Range(min=cv.TimePeriod(milliseconds=10), max=cv.TimePeriod(minutes=10)),
)

_namespace = cg.esphome_ns.namespace("edge_asr")
Recognizer = _namespace.class_("Recognizer", cg.Component)
Command = _namespace.struct("Command")
CommandTrigger = _namespace.class_("CommandTrigger", automation.Trigger.template(Command))


def _export(value: object) -> Path:
    folder: Path = cv.directory(value)
    if not all((folder / name).is_file() for name in ("commands.h", "easr_microphone.h")):
        raise cv.Invalid(f"{folder} is no export; run: edge-asr export BLOB.easr -o {folder}")
    return folder


def _intents(folder: Path) -> list[str]:
    """The header's comments have the names, with unusual characters as <U+XXXX>."""
    header = (folder / "commands.h").read_text("utf-8")
    names = re.findall(r"COMMANDS_INTENT_\w+ = \d+, /\* (.*) \*/", header)
    return [re.sub(r"<U\+(\w+)>", lambda code: chr(int(code[1], 16)), name) for name in names]


def _known_intents(config: Config) -> Config:
    intents = _intents(config["export"])
    for number, each in enumerate(config.get("on_command", [])):
        if "intent" in each and each["intent"] not in intents:
            raise cv.Invalid(
                f"the export has no such intent; it has: {', '.join(intents) or 'none'}",
                ["on_command", number, "intent"],
            )
    return config


CONFIG_SCHEMA = cv.All(
    cv.Schema(
        {
            cv.GenerateID(): cv.declare_id(Recognizer),
            cv.Required("export"): _export,
            cv.Optional(CONF_MICROPHONE): microphone.microphone_source_schema(),
            cv.Optional(CONF_FILE): cv.All(cv.only_on("host"), cv.file_),
            cv.Optional(CONF_THRESHOLD): cv.percentage,
            **{cv.Optional(name): _TIME for name in _TIMES},
            cv.Optional("on_wake"): automation.validate_automation(single=True),
            cv.Optional("on_sleep"): automation.validate_automation(single=True),
            cv.Optional("on_command"): automation.validate_automation(
                {
                    cv.GenerateID(CONF_TRIGGER_ID): cv.declare_id(CommandTrigger),
                    cv.Optional("intent"): cv.string_strict,
                }
            ),
        }
    ).extend(cv.COMPONENT_SCHEMA),
    cv.has_exactly_one_key(CONF_MICROPHONE, CONF_FILE),
    _known_intents,
)

FINAL_VALIDATE_SCHEMA = cv.Schema(
    {cv.Optional(CONF_MICROPHONE): microphone.final_validate_microphone_source_schema("edge_asr")},
    extra=cv.ALLOW_EXTRA,
)


def _copy_into_build(export: Path) -> None:
    folder = CORE.relative_src_path("edge_asr_export")
    sources = {path.name: path for path in export.glob("*.[ch]")}
    for stale in (path for path in folder.glob("*.[ch]") if path.name not in sources):
        stale.unlink()
    for name, path in sources.items():
        copy_file_if_changed(path, folder / name)


async def to_code(config: Config) -> None:
    _copy_into_build(config["export"])
    recognizer = cg.new_Pvariable(config[CONF_ID])
    await cg.register_component(recognizer, config)
    if CONF_MICROPHONE in config:
        source = await microphone.microphone_source_to_code(config[CONF_MICROPHONE])
        cg.add(recognizer.set_microphone(source))
    else:
        cg.add(recognizer.set_file(str(config[CONF_FILE].absolute())))

    options = {f"{n.upper()}_MS": config[n].total_milliseconds for n in _TIMES if n in config}
    if CONF_THRESHOLD in config:
        options["THRESHOLD"] = round(config[CONF_THRESHOLD] * _CERTAIN)
    for name, value in options.items():
        cg.add(recognizer.set_option(cg.RawExpression(f"EASR_{name}"), value))

    for each in config.get("on_command", []):
        trigger = cg.new_Pvariable(each[CONF_TRIGGER_ID], recognizer, each.get("intent", ""))
        await automation.build_automation(trigger, [(Command, "command")], each)
    if "on_wake" in config:
        arguments = [(cg.std_string, "phrase")]
        await automation.build_automation(recognizer.on_wake(), arguments, config["on_wake"])
    if "on_sleep" in config:
        await automation.build_automation(recognizer.on_sleep(), [], config["on_sleep"])


async def _action(config: Config, action_id: Any, template: Any, _arguments: Any) -> Any:
    action = cg.new_Pvariable(action_id, template)
    await cg.register_parented(action, config[CONF_ID])
    return action


for _verb in ("wake", "start", "stop"):
    automation.register_action(
        f"edge_asr.{_verb}",
        _namespace.class_(f"{_verb.title()}Action", automation.Action),
        automation.maybe_simple_id({cv.GenerateID(): cv.use_id(Recognizer)}),
        synchronous=True,
    )(_action)
