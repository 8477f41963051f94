"""For benchmarks/live.py: relays that do nothing but pass samples on, and a broker."""

import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import cast

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion

from gaitstream.streamer.loopback import keep_lsl_on_loopback

keep_lsl_on_loopback()

from gaitstream.streamer.lsl.library import pylsl  # noqa: E402

local_clock = pylsl.local_clock


def lsl_inlet(name: str) -> "pylsl.StreamInlet":
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name)[0])
    inlet.open_stream()
    return inlet


@contextmanager
def mqtt_client(port: int, topic: str, hear: Callable[[bytes], None]) -> Iterator[paho.Client]:
    client, subscribed = paho.Client(CallbackAPIVersion.VERSION2), threading.Event()
    client.on_message = lambda _, __, message: hear(bytes(message.payload))
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_socket_open = lambda _, __, opened: cast(socket.socket, opened).setsockopt(
        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
    )
    client.connect("127.0.0.1", port)
    client.subscribe(topic, 1)
    client.loop_start()
    subscribed.wait()
    try:
        yield client
    finally:
        client.disconnect()
        client.loop_stop()


def relay_lsl(name: str) -> None:
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(f"{name}-com", "", 6, 0, pylsl.cf_double64, name))
    print("ready")
    inlet = lsl_inlet(name)
    while True:
        row, stamp_s = inlet.pull_sample()
        outlet.push_sample(row[:6], stamp_s)  # pyright: ignore[reportArgumentType, reportOptionalSubscript]


def relay_mqtt(port: str) -> None:
    def pass_on(payload: bytes) -> None:
        client.publish("imu/com", payload, 1)

    with mqtt_client(int(port), "imu", pass_on) as client:
        print("ready")
        threading.Event().wait()


def built_in_broker(port: str) -> None:
    from gaitstream.streamer.mqtt.address import MqttAddress
    from gaitstream.streamer.mqtt.broker import Broker

    with Broker(MqttAddress(host="127.0.0.1", port=int(port), topic="imu")):
        print("ready")
        threading.Event().wait()


if __name__ == "__main__":
    {"lsl": relay_lsl, "mqtt": relay_mqtt, "built-in": built_in_broker}[sys.argv[1]](sys.argv[2])
