"""The kitchen assistant in its own process, on synthetic speech, with a real MQTT broker."""

import getpass
import os
import queue
import socket
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest

from tests.support.cli import ROOT
from tests.support.processes import running
from tests.support.require import require_module, require_tool

mqtt = require_module("paho.mqtt.client")

PATIENCE = 60  # seconds, after which a message that has not come fails the test
LOGIN = {"MQTT_USER": "cook", "MQTT_PASSWORD": "thyme"}
WAV_HEADER = 44


def read_until(pipe, text):
    lines = []
    while not lines or text not in lines[-1]:
        lines.append(pipe.readline().decode())
        assert lines[-1], f"{text!r} is not in {lines}"


def hiss(seconds):
    return np.random.default_rng(0).normal(0, 10, int(16000 * seconds)).astype("<i2").tobytes()


class Home:
    """A broker, the assistant, and a client that sees all that the assistant publishes."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self._messages = folder, stack, queue.Queue()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        passwords = folder / "passwords"
        add_user = [require_tool("mosquitto_passwd"), "-c", "-b", passwords, *LOGIN.values()]
        subprocess.run(add_user, check=True)
        (folder / "mosquitto.conf").write_text(
            f"listener {self.port} 127.0.0.1\npassword_file {passwords}\n"
            f"user {getpass.getuser()}\n"  # or root's broker could not read the folder
        )
        self.start_broker()
        script = ROOT / "examples/kitchen/kitchen.py"
        command = [script, "--host", "127.0.0.1", "--port", str(self.port), "--device", "-"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        environment = os.environ | LOGIN | {"PYTHONPATH": str(ROOT)}
        self.assistant = stack.enter_context(
            running(sys.executable, *command, env=environment, **pipes)
        )

    def start_broker(self):
        command = require_tool("mosquitto"), "-c", self._folder / "mosquitto.conf"
        self.broker = self._stack.enter_context(running(*command))
        read_until(self.broker.stderr, " running")
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.client.username_pw_set(*LOGIN.values())
        self.client.on_message = lambda _client, _data, message: self._messages.put(message)
        self.client.connect("127.0.0.1", self.port)
        self.client.subscribe([("kitchen/say", 0), ("kitchen/oven", 0)])
        self.client.loop_start()
        self._stack.callback(self.client.loop_stop)
        self.client.publish("kitchen/dishes", '["egg", "pasta"]', retain=True)

    def speak(self, text):
        command = [require_tool("flite"), "-voice", "slt", "-t", text, "-o", "/dev/stdout"]
        speech = subprocess.check_output(command)[WAV_HEADER:]
        self.assistant.stdin.write(hiss(0.5) + speech + hiss(2.5))
        self.assistant.stdin.flush()

    def next(self, topic="kitchen/say"):
        """Any other message fails the test, so each reply shows that the oven was left alone."""
        message = self._messages.get(timeout=PATIENCE)
        assert message.topic == topic, message.payload
        return message.payload.decode()

    def reply(self, text):
        self.speak(text)
        return self.next()


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    require_tool("flite")
    with ExitStack() as stack:
        home = Home(tmp_path_factory.mktemp("kitchen"), stack)
        assert home.next() == "I have a new list of dishes."
        yield home


def ask_for_heat(home):
    question = home.reply("hey kitchen heat the oven to two hundred degrees")
    assert question == "Heat the oven to 200 degrees?"


def test_only_what_follows_the_wake_phrase_is_answered(home):
    home.speak("turn off the oven")
    assert home.reply("hey kitchen how long is left") == "No timer is running."
    assert home.reply("hey kitchen don't turn off the oven") == "Sorry, I did not get that."
    home.speak("hey kitchen turn off the oven")
    assert (home.next("kitchen/oven"), home.next()) == ("0", "Turning the oven off.")


def test_timers_run_side_by_side(home):
    reply = home.reply("hey kitchen set a timer for ninety minutes")
    assert reply == "The timer is set for 1 hour 30 minutes."
    reply = home.reply("hey kitchen set an egg timer for one second")
    assert (reply, home.next()) == ("The egg timer is set for 1 second.", "The egg timer is done.")
    assert home.reply("hey kitchen how long is left").startswith("The timer has 1 hour ")
    assert home.reply("hey kitchen cancel the egg timer") == "There is no egg timer."
    assert home.reply("hey kitchen cancel the timer") == "The timer is cancelled."
    assert home.reply("hey kitchen how long is left") == "No timer is running."


def test_a_yes_heats_the_oven_once(home):
    ask_for_heat(home)
    home.speak("yes please")
    assert (home.next("kitchen/oven"), home.next()) == ("200", "Heating the oven.")
    assert home.reply("hey kitchen yes") == "Nothing is changed."


@pytest.mark.parametrize("answer", ["no thanks", "how long is left"])
def test_another_answer_ends_the_question(home, answer):
    ask_for_heat(home)
    home.reply(answer)
    assert home.reply("hey kitchen yes") == "Nothing is changed."


def test_a_late_yes_does_nothing(home):
    ask_for_heat(home)
    home.assistant.stdin.write(hiss(9))
    home.speak("yes")
    assert home.reply("hey kitchen yes") == "Nothing is changed."


def test_the_dishes_change_while_it_listens(home):
    order = "hey kitchen set a lasagna timer for ten minutes"
    assert home.reply(order) == "Sorry, I did not get that."
    home.reply("hey kitchen set a pasta timer for ten minutes")
    home.client.publish("kitchen/dishes", '["lasagna"]')
    assert home.next() == "I have a new list of dishes."
    for bad in "egg, rice", '"kitchen.jsgf"', "[1]", b"\xff":
        home.client.publish("kitchen/dishes", bad)
        read_until(home.assistant.stderr, "keeping the old list")
    assert home.reply(order) == "The lasagna timer is set for 10 minutes."
    for dish in "pasta", "lasagna":
        reply = home.reply(f"hey kitchen cancel the {dish} timer")
        assert reply == f"The {dish} timer is cancelled."


def test_an_order_is_not_kept_for_a_broker_that_is_down(home):
    home.client.disconnect()
    home.broker.kill()
    read_until(home.assistant.stderr, "lost")
    home.speak("hey kitchen heat the oven to one hundred degrees")
    read_until(home.assistant.stdout, "100 degrees?")
    home.speak("yes")
    assert home.assistant.stdout.readline() == b"I cannot reach the oven.\n"
    home.start_broker()
    assert home.next() == "I have a new list of dishes."
