"""An invented home of 100 entities, and commands that one might give in it."""

import random
from typing import Any

AREAS = [
    *("Kitchen", "Living Room", "Bedroom", "Office", "Bathroom", "Garage", "Hallway"),
    *("Dining Room", "Basement", "Guest Room", "Porch", "Nursery"),
]
FLOORS = ["Upstairs", "Downstairs"]
_NAMES = {
    "light": "Desk Lamp, Floor Lamp, Reading Light, Bedside Lamp, Chandelier, Pendant, "
    "Night Light, Kitchen Ceiling, Kitchen Island, Under Cabinet, Pantry Light, Stair Lights, "
    "Porch Light, Driveway Floodlight, Patio Lights, Mirror Light, Shower Light, Closet Light, "
    "Bookshelf, "
    "Lava Lamp, Office Ceiling, Bedroom Ceiling, Hall - Left, Hall - Right, Spotlight 1, "
    "Spotlight 2, Workbench, Attic Light, Christmas Tree, TV Backlight, Garden Path, Piano Lamp",
    "switch": "Coffee Maker, Kettle, Dishwasher, Towel Rail, Space Heater, Electric Blanket, "
    "Fountain, Pool Pump, Sprinklers, Printer, Aquarium, Car Charger, Dehumidifier, Lights & Fan",
    "fan": "Ceiling Fan, Tower Fan, Air Purifier, Range Hood, Exhaust Fan, Desk Fan",
    "cover": "Garage Door, Skylight, Patio Awning, Front Gate, Left Blind, Right Blind, "
    "Projector Screen, Bay Window, Study Curtains, Roller Shutter",
    "lock": "Front Door, Back Door, Side Door, Shed",
    "media_player": "TV, Soundbar, Radio, Record Player, Kitchen Speaker, Office Speaker, "
    "Projector",
    "climate": "Thermostat, Heat Pump, Air Conditioner, Floor Heating",
    "sensor": "Outside Temperature, Indoor Humidity, Air Quality, Solar Power, Battery Level, "
    "Freezer Temperature, Water Usage, Wind Speed",
    "binary_sensor": "Mailbox, Cellar Window, Cat Flap, Fridge Door",
    "scene": "Movie Night, Dinner Time, Good Morning, Relax, Party Mode",
    "script": "Bedtime, Leaving Home",
    "vacuum": "Robot Vacuum",
    "person": "Mom, Grandpa",
    "weather": "Forecast",
}
NAMES = {domain: names.split(", ") for domain, names in _NAMES.items()}

# Each is as likely as the next, and so is each value of a field.
_COMMANDS = """
turn {state} the {light}
turn {state} the {switch}
turn the {light} {state}
switch {state} the {fan}
please turn {state} the {media_player}
turn {state} the {area} lights
turn {state} the lights in the {area}
can you turn {state} the lights in the {area}
turn {state} all the lights {floor}
turn {state} the lights
set the {light} to {percent} percent
set the {area} brightness to {percent} percent
set the {light} to {color}
set the lights in the {area} to {color}
open the {cover}
close the {cover} please
open the blinds in the {area}
set the {cover} to {percent} percent
lock the {lock}
unlock the {lock}
is the {lock} locked
is the {switch} {state}
what is the {sensor}
what is the temperature in the {area}
set the temperature to {degrees} degrees
set the {climate} to {degrees} degrees
set the {fan} speed to {percent} percent
activate {scene}
run the {script} script
start the {vacuum}
pause the {media_player}
next song
turn the volume up
set the volume to {percent} percent
set a timer for {minutes} minutes
start a {minutes} minute timer
add {minutes} minutes to my timer
cancel the timer
what time is it
what is the weather like
""".strip().split("\n")
# These name what the home lacks, or are in no standard sentence.
UNLISTED = """
turn on the toaster
turn off the laundry lights
set the wall lamp to fifty percent
open the barn door
unlock the cabin
turn off the kitchen lights in ten minutes
do not turn on the kettle
turn on the kitchen and bedroom lights
set an alarm for seven thirty
play some jazz
""".strip().split("\n")
_FIELDS: dict[str, list[Any]] = {
    **NAMES,
    "area": AREAS,
    "floor": FLOORS,
    "state": ["on", "off"],
    "color": ["red", "green", "blue", "white", "yellow", "purple", "orange", "pink"],
    "percent": list(range(5, 101, 5)),
    "degrees": [*range(16, 26), 19.5, 20.5, 21.5, *range(65, 75)],
    "minutes": [*range(2, 21), 25, 30, 40, 45, 50, 60, 90],
}


def lists(*, domains: bool = True) -> dict[str, Any]:
    """As a sentence file."""
    names = [
        {"in": name, "out": name, "context": {"domain": domain}} if domains else name
        for domain, found in NAMES.items()
        for name in found
    ]
    values: dict[str, Any] = {"name": names, "area": AREAS, "floor": FLOORS}
    return {"language": "en", "lists": {name: {"values": each} for name, each in values.items()}}


def commands(count: int, seed: int) -> list[str]:
    rng = random.Random(seed)
    return [
        _COMMANDS[number % len(_COMMANDS)].format_map(
            {field: rng.choice(values) for field, values in _FIELDS.items()}
        )
        for number in range(count)
    ]
