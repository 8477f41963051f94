"""Fits the stride-length model of analysis/strides/stride_length.py, and measures its error.

Every error is that of a person who was left out of the fit. Run: python benchmarks/speed.py
"""

import csv
import gzip
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
from accuracy_figures import CORPUS, column, loaded, steady, strides

from gaitstream.analysis import Stride
from gaitstream.analysis.strides.progress import FEWEST_SAMPLES
from gaitstream.analysis.strides.stride_length import (
    LEG_POWER,
    TYPICAL_LEG_LENGTH_M,
    LengthModel,
    length_by,
    terms,
)
from gaitstream.streamer.types import Floats

STROKE = "imu/stroke-repeats"
_SPEEDS_LEG_LENGTH_M = 0.825
_OUT_AND_BACK_M = 20.0
_IN_THE_TURN_DEG = 40.0
# Patients are few in the corpus, and the model is for them.
_WEIGHTS = {STROKE: 6.0, "imu/impaired": 6.0}


@dataclass(frozen=True, eq=False)
class KnownWalk:
    """Steady strides whose true mean speed is known."""

    folder: str
    name: str
    person: str
    leg_length_m: float
    strides: list[Stride]
    speed_m_s: float

    @property
    def durations_s(self) -> Floats:
        return column(self.strides, "end_s") - column(self.strides, "start_s")

    def amplitudes_m(self, fore_aft: bool) -> Floats:
        """(strides, 3, 10), without the horizontal axes as from an accelerometer alone."""
        horizontal = 1.0 if fore_aft else np.nan
        return column(self.strides, "amplitudes_m") * [[horizontal], [horizontal], [1.0]]

    def estimate_m_s(self, model: LengthModel, fore_aft: bool = True) -> float:
        lengths_m = length_by(model, np.array(self.amplitudes_m(fore_aft)), self.leg_length_m)
        return float(np.mean(lengths_m / self.durations_s))

    @cache  # noqa: B019 (the walks live as long as the program)
    def mean_terms(self, fore_aft: bool) -> Floats:
        """The model's terms, on the scale on which it is linear."""
        amplitude_m, unevenness = terms(np.array(self.amplitudes_m(fore_aft)))
        return np.array([1.0, np.log(amplitude_m).mean(), unevenness.mean()])


def paired_strides() -> Iterator[tuple[Path, list[tuple[Stride, Stride]]]]:
    """Each walk of `paired`, with the strides that are steady in both the IMU and the markers."""
    for markers in sorted((CORPUS / "paired").glob("*-markers.csv.gz")):
        imu = markers.with_name(markers.name.replace("-markers", ""))
        with gzip.open(markers, "rt") as file:
            origin_s = float(file.readlines(1000)[1].split(",")[0])
        yield (
            imu,
            [
                (a, b)
                for a in steady(strides(imu))
                for b in steady(strides(markers))
                if max(abs(a.start_s - b.start_s - origin_s), abs(a.end_s - b.end_s - origin_s))
                < 0.25 * (b.end_s - b.start_s)
            ],
        )


def stroke_walks() -> Iterator[KnownWalk]:
    with (CORPUS / STROKE / "people.csv").open(newline="") as file:
        legs_m = {row["person"]: float(row["leg_length_m"]) for row in csv.DictReader(file)}
    for path in sorted((CORPUS / STROKE).glob("*.csv.gz")):
        name, found = path.name.removesuffix(".csv.gz"), steady(strides(path))
        reference = np.loadtxt(path.with_name(f"{name}.speed.csv"), delimiter=",", skiprows=1)
        middles_s = (column(found, "start_s") + column(found, "end_s")) / 2
        speed_m_s, person = float(np.interp(middles_s, *reference.T).mean()), name.split("-")[0]
        yield KnownWalk(STROKE, name, person, legs_m[person], found, speed_m_s)


def _other_imu_walks() -> Iterator[KnownWalk]:
    for path in sorted((CORPUS / "imu/speeds").glob("*kmh.csv")):
        speed_m_s, found = float(path.stem.removesuffix("kmh")) / 3.6, steady(strides(path))
        yield KnownWalk("imu/speeds", path.stem, "speeds", _SPEEDS_LEG_LENGTH_M, found, speed_m_s)
    for folder in ("imu/healthy", "imu/impaired"):
        for path in sorted((CORPUS / folder).glob("*.txt")):
            # Rough: the strides outside the U-turn share the 20 m, and the leg is not known.
            straight = np.abs(column(strides(path), "turn_deg")) < _IN_THE_TURN_DEG
            found, person = steady(strides(path)), path.stem.split("-")[0]
            stride_s = np.mean(column(found, "end_s") - column(found, "start_s"))
            speed_m_s = float(_OUT_AND_BACK_M / straight.sum() / stride_s)
            yield KnownWalk(folder, path.stem, person, TYPICAL_LEG_LENGTH_M, found, speed_m_s)
    for path, pairs in paired_strides():
        if pairs := [(imu, markers) for imu, markers in pairs if _has_estimate(path, imu)]:
            name, own = path.name.removesuffix(".csv.gz"), [imu for imu, _ in pairs]
            yield _measured("paired", name, own, [markers for _, markers in pairs])


def _has_estimate(path: Path, stride: Stride) -> bool:
    step_s = np.median(np.diff(loaded(path)[1].times_s))
    return bool((stride.end_s - stride.start_s) / step_s >= FEWEST_SAMPLES)


def _optical_walks() -> Iterator[KnownWalk]:
    for path in sorted((CORPUS / "optical").rglob("*")):
        if path.suffix in (".c3d", ".trc") and (found := steady(strides(path))):
            name = "asymmetric" if path.parent.name == "asymmetric" else path.stem
            yield _measured("optical", name, found, found)


def _measured(folder: str, name: str, found: list[Stride], markers: list[Stride]) -> KnownWalk:
    leg_length_m = float(np.mean([stride.extras.get("leg_length_m", np.nan) for stride in markers]))
    speed_m_s = float(column(markers, "speed_m_s").mean())
    return KnownWalk(folder, name, name.split("-")[0], leg_length_m, found, speed_m_s)


@cache
def known_walks() -> list[KnownWalk]:
    walks = [*stroke_walks(), *_other_imu_walks(), *_optical_walks()]
    return [walk for walk in walks if np.isfinite(walk.speed_m_s + walk.leg_length_m)]


def fit(walks: Sequence[KnownWalk], fore_aft: bool = True) -> LengthModel:
    """Least squares on the walks' means, with each person counting once."""
    counts = Counter(walk.person for walk in walks)
    weights = np.sqrt([_WEIGHTS.get(walk.folder, 1.0) / counts[walk.person] for walk in walks])
    design = np.array([walk.mean_terms(fore_aft) for walk in walks])
    lengths = np.log(
        [w.speed_m_s * w.durations_s.mean() / w.leg_length_m**LEG_POWER for w in walks]
    )
    return LengthModel(*np.linalg.lstsq(design * weights[:, None], lengths * weights)[0].tolist())


def left_out_models(walks: Sequence[KnownWalk], fore_aft: bool = True) -> dict[str, LengthModel]:
    people = dict.fromkeys(walk.person for walk in walks)
    return {p: fit([walk for walk in walks if walk.person != p], fore_aft) for p in people}


def calibrated_errors_m_s(walks: Sequence[KnownWalk], models: dict[str, LengthModel]) -> Floats:
    """Of each walk, calibrated on each other walk of the same person."""
    ratios = {walk: walk.speed_m_s / walk.estimate_m_s(models[walk.person]) for walk in walks}
    return np.array(
        [
            walk.speed_m_s * (ratios[known] / ratios[walk] - 1)
            for known, walk in permutations(walks, 2)
            if known.person == walk.person
        ]
    )


def _row(title: str, errors_m_s: Floats) -> str:
    sizes = np.abs(errors_m_s)
    return (
        f"  {title:28} n {len(sizes):3}  median {np.median(sizes):.2f}  "
        f"95 % {np.percentile(sizes, 95):.2f}  worst {sizes.max():.2f}  "
        f"RMS {np.sqrt(np.mean(sizes**2)):.2f}  bias {errors_m_s.mean():+.2f} m/s"
    )


def errors_m_s(
    walks: Sequence[KnownWalk], models: dict[str, LengthModel], fore_aft: bool = True
) -> Floats:
    return np.array([w.estimate_m_s(models[w.person], fore_aft) - w.speed_m_s for w in walks])


def main() -> None:
    walks = known_walks()
    stroke = [walk for walk in walks if walk.folder == STROKE]
    folders = np.array([walk.folder for walk in walks])
    for name, fore_aft in (("VERTICAL_ONLY", False), ("WITH_FORE_AFT", True)):
        models = left_out_models(walks, fore_aft)
        print(f"\n{name} = LengthModel{tuple(np.round(fit(walks, fore_aft), 3).tolist())}")
        errors = errors_m_s(walks, models, fore_aft)
        for folder in dict.fromkeys(folders.tolist()):
            print(_row(folder, errors[folders == folder]))
        print(_row(f"all {len(models)} people", errors))
        unseen = fit([walk for walk in walks if walk.folder != STROKE], fore_aft)
        errors = errors_m_s(stroke, dict.fromkeys(models, unseen), fore_aft)
        print(_row("stroke, whole set left out", errors))
    models = left_out_models(walks)
    print(_row("stroke, calibrated", calibrated_errors_m_s(stroke, models)))
    regular = [walk for walk in stroke if "regular" in walk.name]
    print(_row("regular walks, calibrated", calibrated_errors_m_s(regular, models)))
    for walk in walks:
        if walk.folder == "imu/impaired":
            estimate_m_s = walk.estimate_m_s(models[walk.person])
            print(f"  {walk.name}: {estimate_m_s:.2f} for {walk.speed_m_s:.2f} m/s")


if __name__ == "__main__":
    main()
