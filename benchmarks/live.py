"""Latency, processor share and memory of live sessions, on loopback, with a simulated walker.

    python benchmarks/live.py [PART ...] [--seconds 20] [--rounds 3] [--hours 8]

The parts are lsl, mosquitto, built-in and markers (latency), look-ahead, processor and memory.
Sessions run as `gaitstream live --headless` in a process of their own. Latency is measured in
rounds, each of a bare relay and then a session, since a shared computer changes its pace.
"""

import argparse
import json
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from live_relay import local_clock, lsl_inlet, mqtt_client

from gaitstream.analysis.compiling import warm_up
from gaitstream.analysis.pipeline import Pipeline
from gaitstream.recordings.recording import Recording
from gaitstream.recordings.walker import Gait, Leg, Walker
from gaitstream.streamer.lsl.outlet import LslOutlet
from gaitstream.streamer.mqtt.address import MqttAddress
from gaitstream.streamer.types import Channel, Chunk, Floats, StreamSpec

SETTLING_S = 15.0
RELAY = sys.executable, "-u", Path(__file__).with_name("live_relay.py")
Push = Callable[[float, Floats], object]


class Latency(NamedTuple):
    median_ms: float
    p99_ms: float
    core_share: float


def walker(seconds: float, rate_hz: float = 100.0) -> Walker:
    return Walker([Leg(seconds, Gait(variability=0.02))], treadmill=True, rate_hz=rate_hz)


def whole(recording: Recording) -> Floats:
    return np.concatenate([chunk.values for chunk in recording.chunks()])


def unique_name() -> str:
    return f"benchmark-{uuid.uuid4().hex[:8]}"


@contextmanager
def running(*arguments: object, ready: str) -> Iterator[psutil.Process]:
    """A process, once it has printed `ready`."""
    with subprocess.Popen(
        list(map(str, arguments)),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout
        reader = threading.Thread(target=process.stdout.readlines)
        try:
            if not any(ready.encode() in line for line in process.stdout):
                raise SystemExit(f"{arguments} ended early.")
            reader.start()
            yield psutil.Process(process.pid)
        finally:
            process.kill()
            if reader.is_alive():
                reader.join()


@contextmanager
def session(*flags: str, ready: str = "recording") -> Iterator[tuple[psutil.Process, Path]]:
    with tempfile.TemporaryDirectory() as out:
        live = sys.executable, "-m", "gaitstream.cli", "live", "--headless", "--out", out
        with running(*live, *flags, ready=ready) as process:
            yield process, Path(out)


@contextmanager
def lsl_sender(spec: StreamSpec, name: str) -> Iterator[LslOutlet]:
    with closing(LslOutlet(replace(spec, name=name))) as outlet:
        while not outlet.has_listener():
            time.sleep(0.05)
        yield outlet


def one_by_one(outlet: LslOutlet) -> Push:
    return lambda stamp_s, row: outlet.push(Chunk(np.array([stamp_s]), row[None]))


def as_messages(publish: Callable[[str, str, int], object], batch: int = 1) -> Push:
    waiting: list[tuple[float, list[float], list[float]]] = []

    def push(stamp_s: float, row: Floats) -> None:
        waiting.append((stamp_s, row[:3].tolist(), row[3:].tolist()))
        if len(waiting) == batch:
            fields = waiting[0] if batch == 1 else zip(*waiting, strict=True)
            publish("imu", json.dumps(dict(zip(("t", "acc", "gyr"), fields, strict=True))), 1)
            waiting.clear()

    return push


def send(
    push: Push, values: Floats, rate_hz: float, process: psutil.Process
) -> tuple[Floats, Floats, float]:
    """Send in real time. Gives stamps, times of pushing, and the process's share of a core."""
    stamps_s = local_clock() + 0.1 + np.arange(len(values)) / rate_hz
    pushed_s, used_s = np.empty(len(values)), 0.0
    settled = round(SETTLING_S * rate_hz)
    for index, (stamp_s, row) in enumerate(zip(stamps_s, values, strict=True)):
        if index == settled:
            used_s = sum(process.cpu_times()[:2])
        time.sleep(max(stamp_s - local_clock(), 0))
        pushed_s[index] = local_clock()
        push(float(stamp_s), row)
    share = (sum(process.cpu_times()[:2]) - used_s) / (stamps_s[-1] - stamps_s[settled])
    time.sleep(0.5)
    return stamps_s, pushed_s, share


def show_latency(
    what: str,
    relay: bool,
    heard: list[tuple[float, float]],
    sent: tuple[Floats, Floats, float],
    look_ahead_samples: int = 0,
) -> Latency:
    """`heard` holds each result's stamp, which tells its sample, and its time of arrival."""
    stamps_s, pushed_s, share = sent
    stamped_s, arrived_s = np.transpose(heard)
    rows = np.rint((stamped_s - stamps_s[0]) / (stamps_s[1] - stamps_s[0])).astype(int)
    rows += look_ahead_samples
    counted = (stamped_s > stamps_s[0] + SETTLING_S) & (rows < len(stamps_s))
    latency_ms = 1000 * (arrived_s[counted] - pushed_s[rows[counted]])
    median, p99 = np.percentile(latency_ms, [50, 99])
    what += ", bare relay" if relay else ", session"
    print(
        f"{what:44} median {median:5.2f} ms, p99 {p99:5.2f} ms, worst {latency_ms.max():5.1f} ms"
        f" of {len(latency_ms)}; {100 * share:4.1f} % of a core"
    )
    return Latency(median, p99, share)


def trace_look_ahead(spec: StreamSpec, values: Floats) -> int:
    """How many later samples the pipeline needs before it gives a sample's CoM."""
    times_s = np.arange(round(SETTLING_S * spec.rate_hz)) / spec.rate_hz
    update = Pipeline(spec, live=True).process(Chunk(times_s, values[: len(times_s)]))
    return round((times_s[-1] - update.traces[-1].times_s[-1]) * spec.rate_hz)


def lsl_latency(what: str, spec: StreamSpec, values: Floats, *, relay: bool) -> Latency:
    name, heard, done = unique_name(), [], threading.Event()

    def listen() -> None:
        while not done.is_set():
            stamp_s = inlet.pull_sample(0.1)[1]
            if stamp_s is not None:
                heard.append((stamp_s, local_clock()))

    with ExitStack() as stack:
        if relay:
            process = stack.enter_context(running(*RELAY, "lsl", name, ready="ready"))
        else:
            process = stack.enter_context(session("--lsl", name, "--publish-lsl", name))[0]
        outlet = stack.enter_context(lsl_sender(spec, name))
        inlet = lsl_inlet(f"{name}-com")
        listener = threading.Thread(target=listen)
        listener.start()
        sent = send(one_by_one(outlet), values, spec.rate_hz, process)
        done.set()
        listener.join()
        inlet.close_stream()
    return show_latency(what, relay, heard, sent, 0 if relay else trace_look_ahead(spec, values))


def mqtt_latency(what: str, values: Floats, broker: str, *, relay: bool) -> Latency:
    """With the broker "own", the session runs the built-in one in its own process."""
    port, heard = free_port(), []
    url = str(MqttAddress(host="127.0.0.1", port=port, topic="imu"))

    def hear(payload: bytes) -> None:
        now_s = local_clock()
        heard.extend((stamp_s, now_s) for stamp_s in np.atleast_1d(json.loads(payload)["t"]))

    with ExitStack() as stack:
        if broker == "mosquitto":
            config = Path(stack.enter_context(tempfile.TemporaryDirectory()), "mosquitto.conf")
            config.write_text(
                f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"
            )
            stack.enter_context(running("mosquitto", "-c", config, ready="running"))
        elif broker == "built-in":
            stack.enter_context(running(*RELAY, broker, port, ready="ready"))
        if relay:
            process = stack.enter_context(running(*RELAY, "mqtt", port, ready="ready"))
        else:
            flags = ["--mqtt", url, "--publish-mqtt", url, *["--broker"] * (broker == "own")]
            process = stack.enter_context(session(*flags, ready="Waiting for messages"))[0]
        client = stack.enter_context(mqtt_client(port, "imu/com", hear))
        sent = send(as_messages(client.publish), values, 100.0, process)
    return show_latency(what, relay, heard, sent)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def compare(measure: Callable[..., Latency], rounds: int) -> None:
    runs = np.array([[measure(relay=True), measure(relay=False)] for _ in range(rounds)])
    median_ms, p99_ms, share = np.median(runs[:, 1], axis=0)
    ratios = runs[:, 1, 1] / runs[:, 0, 1]
    print(
        f"  Medians of the rounds: {median_ms:.1f} ms; p99 {p99_ms:.1f} ms, which is "
        f"x{np.median(ratios):.1f} the relay's ({min(ratios):.1f} to {max(ratios):.1f}); "
        f"{100 * share:.0f} % of a core (the relay: {100 * np.median(runs[:, 0, 2]):.0f} %)"
    )


def over_lsl(options: argparse.Namespace) -> None:
    """From pushing an IMU sample to receiving its CoM, at 100 Hz."""
    imu = walker(SETTLING_S + options.seconds).imu()
    compare(partial(lsl_latency, "LSL", imu.spec, whole(imu)), options.rounds)


def over_mqtt(broker: str, options: argparse.Namespace) -> None:
    if broker == "mosquitto" and not shutil.which(broker):
        print("Mosquitto is not installed.")
        return
    values = whole(walker(SETTLING_S + options.seconds).imu())
    compare(partial(mqtt_latency, f"MQTT, {broker} broker", values, broker), options.rounds)
    if broker == "built-in":
        mqtt_latency("MQTT, with --broker", values, "own", relay=False)


def look_ahead(_: argparse.Namespace) -> None:
    """How much signal follows a stride's end before the pipeline gives it. No clock is involved."""
    for stride_s, speed_m_s in ((1.1, 1.2), (2.0, 0.5)):
        gait = Gait(stride_s=stride_s, speed_m_s=speed_m_s, variability=0.02)
        walk = Walker([Leg(90, gait)], treadmill=True)
        for sensor, recording in (("IMU", walk.imu()), ("markers", walk.markers())):
            pipeline, waits_s = Pipeline(recording.spec, live=True), {False: [], True: []}
            for index, row in enumerate(whole(recording)):
                update = pipeline.process(Chunk(np.array([index / 100]), row[None]))
                for stride in (*update.provisional, *update.final):
                    waits_s[stride.final].append(index / 100 - stride.end_s)
            provisional_s, final_s = (np.median(each) for each in waits_s.values())
            com_ms = 10 * trace_look_ahead(recording.spec, whole(recording))
            print(
                f"Look-ahead, {sensor}, {stride_s} s strides: CoM {com_ms} ms, "
                f"provisional {provisional_s:.2f} s, final {final_s:.2f} s (medians)"
            )


def processor(options: argparse.Namespace) -> None:
    imu, name = walker(SETTLING_S + options.seconds).imu(), unique_name()
    with session("--lsl", name) as (process, _), lsl_sender(imu.spec, name) as outlet:
        share = send(one_by_one(outlet), whole(imu), 100.0, process)[2]
    print(f"One 100 Hz IMU over LSL, sample by sample: {100 * share:.1f} % of a core")
    for batch in (1, 5):
        port = free_port()
        url = str(MqttAddress(host="127.0.0.1", port=port, topic="imu"))
        with (
            running(*RELAY, "built-in", port, ready="ready"),
            session("--mqtt", url, ready="Waiting for messages") as (process, _),
            mqtt_client(port, "unused", lambda _: None) as client,
        ):
            share = send(as_messages(client.publish, batch), whole(imu), 100.0, process)[2]
        print(f"The same over MQTT, {batch} to a message: {100 * share:.1f} % of a core")


def many_markers(options: argparse.Namespace) -> None:
    name = unique_name()
    markers = walker(SETTLING_S + options.seconds, 250.0).markers()
    values = whole(markers)
    extra = [f"extra{number}" for number in range(50 - values.shape[1] // 3)]
    channels = [Channel(f"{m}_{axis}", "mm", marker=m) for m in extra for axis in "XYZ"]
    spec = replace(markers.spec, channels=(*markers.spec.channels, *channels))
    values = np.column_stack([values, values[:, : len(channels)] + 50])
    with session("--lsl", name) as (process, out), lsl_sender(spec, name) as outlet:
        share = send(one_by_one(outlet), values, 250.0, process)[2]
        behind_s = len(values) / 250 - newest_stride_s(out)
    print(
        f"50 markers at 250 Hz over LSL: {100 * share:.1f} % of a core; "
        f"the last final stride ended {behind_s:.1f} s before the last sample"
    )
    compare(partial(lsl_latency, "The same, published", spec, values), options.rounds)


def newest_stride_s(out: Path) -> float:
    with (out / "strides.csv").open("rb") as file:
        column = file.readline().split(b",").index(b"end_s")
        first = file.tell()
        file.seek(max(first, file.seek(0, 2) - 8000))
        rows = file.read().split(b"\n")[1:-1]
    return float(rows[-1].split(b",")[column]) if rows else 0.0


def memory(options: argparse.Namespace) -> None:
    """Hours of IMU data through a session, as fast as it takes them."""
    imu, name, resident_mb = walker(3600 * options.hours + 60).imu(), unique_name(), []
    marks_s = [600, *range(3600, 3600 * options.hours + 1, 3600)]
    began_s = time.perf_counter()
    with session("--lsl", name) as (process, out), lsl_sender(imu.spec, name) as outlet:
        for chunk in imu.chunks():
            for start in range(0, len(chunk), 1000):
                times_s = chunk.times_s[start : start + 1000]
                outlet.push(Chunk(times_s + 1000, chunk.values[start : start + 1000]))
                while times_s[-1] - newest_stride_s(out) > 60:
                    time.sleep(0.005)
                if marks_s and times_s[-1] >= marks_s[0]:
                    resident_mb.append(process.memory_info().rss / 1e6)
                    print(f"After {marks_s.pop(0) / 3600:4.2f} h: {resident_mb[-1]:.1f} MB")
    speed = 3600 * options.hours / (time.perf_counter() - began_s)
    print(f"Last over first: {resident_mb[-1] / resident_mb[0]:.3f}, at {speed:.0f} x real time")


def main() -> None:
    parts = {
        "lsl": over_lsl,
        "mosquitto": partial(over_mqtt, "mosquitto"),
        "built-in": partial(over_mqtt, "built-in"),
        "markers": many_markers,
        "look-ahead": look_ahead,
        "processor": processor,
        "memory": memory,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--seconds", type=float, default=20.0, help="of each real-time run")
    parser.add_argument("--rounds", type=int, default=3, help="of each latency")
    parser.add_argument("--hours", type=int, default=8, help="of data in the memory run")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    warm_up()
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
