"""Lamps on a Raspberry Pi's GPIO pins, worked by the commands in lights.jsgf.

Each room has an RGB LED. Without a Pi, gpiozero can imitate the pins:

    GPIOZERO_PIN_FACTORY=mock GPIOZERO_MOCK_PIN_CLASS=mockpwmpin python lights.py
"""

import sys
from contextlib import suppress
from pathlib import Path

from gpiozero import RGBLED

import edge_asr

PINS = {  # red, green and blue, by Broadcom number
    "kitchen": (17, 27, 22),
    "bedroom": (5, 6, 13),
    "living room": (23, 24, 25),
    "hallway": (12, 16, 26),
}
COLORS = {
    "red": (1, 0, 0),
    "green": (0, 1, 0),
    "blue": (0, 0, 1),
    "yellow": (1, 1, 0),
    "purple": (0.5, 0, 1),
    "white": (1, 1, 1),
}


class Lamp:
    def __init__(self, pins: tuple[int, int, int]) -> None:
        self.led = RGBLED(*pins)
        self.color = "white"
        self.level = 100

    def obey(self, slots: dict) -> None:
        self.color = slots.get("color", self.color)
        self.level = slots.get("level") or self.level  # After 0 percent, "on" still gives light.
        is_off = slots.get("state") == "off" or slots.get("level") == 0
        brightness = 0 if is_off else self.level / 100
        self.led.value = tuple(brightness * part for part in COLORS[self.color])


def main() -> None:
    lamps = {room: Lamp(pins) for room, pins in PINS.items()}
    recognizer = edge_asr.Recognizer(Path(__file__).with_name("lights.jsgf"))
    for result in recognizer.listen(sys.argv[1] if len(sys.argv) > 1 else None):
        for room, lamp in lamps.items():
            if result.accepted and result.slots.get("room", room) == room:
                lamp.obey(result.slots)
                print(f"{room}: {lamp.led.value}", flush=True)


if __name__ == "__main__":
    try:
        with suppress(KeyboardInterrupt):
            main()
    except edge_asr.EdgeAsrError as error:
        sys.exit(str(error))
