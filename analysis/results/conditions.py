"""The one rule that gives a stride its condition, live and offline."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ...streamer.types import Event
from ..stride import Stride, changed

NO_CONDITION = ""
PAUSED = "(paused)"
ACROSS_CHANGE = "condition changed"


def label_stride(stride: Stride, events: Sequence[Event], origin_s: float = 0.0) -> Stride:
    """The stride with the condition in force at its middle. One across a change is not steady.

    `events` are in order of time, on the clock on which the source's first sample is at
    `origin_s`. Before the first event, and after one named "", there is no condition. After
    one named `PAUSED` there is none either, and no stride is steady.
    """

    def since_origin_s(event: Event) -> float:
        return event.time_s - origin_s

    def name(count: int) -> str:
        return events[count - 1].name if count else NO_CONDITION

    condition = name(bisect_right(events, (stride.start_s + stride.end_s) / 2, key=since_origin_s))
    if condition == PAUSED:
        return changed(stride, condition=NO_CONDITION, steady=False, quality="paused")
    touched = range(
        bisect_right(events, stride.start_s, key=since_origin_s),
        bisect_left(events, stride.end_s, key=since_origin_s) + 1,
    )
    if stride.steady and any(name(count) != condition for count in touched):
        return changed(stride, condition=condition, steady=False, quality=ACROSS_CHANGE)
    return changed(stride, condition=condition)
