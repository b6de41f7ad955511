"""The results of Goulard et al. 2020 that need no animals, beside ours."""

from __future__ import annotations

import math

import numpy as np
from scipy import stats

from apicopter.errors import require_extra
from behaviour.finding import Basis, Finding
from behaviour.servosphere.settings import Geometry
from behaviour.servosphere.wheels import Wheels, axles

STUDY = "Goulard et al. 2020"
SPEEDS_MM_S, TRIAL_S, TIMED_FRAMES = (20, 50, 100), 4.0, 500
NEED_ANIMALS = {
    "Bouts and turning rates, on the treadmill and in an arena": "alike; within 200 degrees a second",
    "Heading towards a black bar": "in every ant",
    "Mean heading before and after T-maze training": "15.0 and -21.1 degrees",
    "Heading after training to a feeder beside a bar": "shifted towards the feeder",
}


def findings() -> list[Finding]:
    unreachable = [
        Finding(study=STUDY, result=result, published=published, ours="", agrees=None, note="Needs its ants.")
        for result, published in NEED_ANIMALS.items()
    ]
    return [*_loop(), *_kinematics(), *_cues(), *_tests(), *unreachable]


def _row(result: str, published: str, ours: str, agrees: bool | np.bool_, note: str, basis: Basis) -> Finding:
    return Finding(
        study=STUDY,
        result=result,
        published=published,
        ours=ours,
        agrees=bool(agrees),
        note=note,
        basis=basis,
    )


def _loop() -> list[Finding]:
    require_extra("behaviour", "cv2")
    from behaviour.servosphere.calibrate import calibrate
    from behaviour.servosphere.sim.speed import tracking_rate_hz
    from behaviour.servosphere.sim.trial import trial
    from behaviour.servosphere.sim.world import Scenario, World

    world = World(Scenario())
    view = calibrate(world.rig(), Geometry()).calibration
    furthest_mm = max(trial(world, view, speed, TRIAL_S).furthest_mm for speed in SPEEDS_MM_S)
    keeps_up = tracking_rate_hz(world, view, TIMED_FRAMES) >= 700
    return [
        _row(
            "Distance of the ant from the top",
            "within 5 mm",
            f"within {furthest_mm:.1f} mm",
            furthest_mm <= 5,
            f"Agrees if within 5 mm. Simulated ants at {SPEEDS_MM_S[0]} to {SPEEDS_MM_S[-1]} mm/s, on a "
            "simulated rig. The paper's gains have no unit, so we keep only their ratio.",
            "replication",
        ),
        _row(
            "Tracking at 640 by 480 pixels",
            "700 frames a second",
            "700 or more" if keeps_up else "fewer than 700",
            keeps_up,
            "Agrees if at 700 or more, on one core of this computer.",
            "speed",
        ),
    ]


def _kinematics() -> list[Finding]:
    sizes = Geometry()
    rank = np.linalg.matrix_rank(axles(sizes.axle_deg, (0, 120, 120)))
    # Equation 4, asked for one radian about y.
    theirs_rad = np.linalg.solve(axles(sizes.axle_deg).T, (0, 1, 0)) * sizes.sphere_mm / sizes.wheel_mm
    gain = abs(Wheels(sizes).motion(theirs_rad[None])[0][0]) / (sizes.sphere_mm / 2)
    return [
        _row(
            "Rank of the rotors' matrix at 0, 120 and 120 degrees",
            "3",
            f"{rank}; with 240 degrees, {np.linalg.matrix_rank(axles(sizes.axle_deg))}",
            rank == 3,
            "Agrees if equal. The third angle is a typo for 240.",
            "arithmetic",
        ),
        _row(
            "The sphere's speed by equation 4, over the speed asked for",
            "1",
            f"{gain:.2f}",
            abs(gain - 1) < 0.01,
            "Agrees if within 1%. Wheels that do not slip need the matrix's transpose, not its inverse. "
            "The direction is right, so in a closed loop it acts as a gain.",
            "arithmetic",
        ),
    ]


def _cues() -> list[Finding]:
    rule = "Agrees if within 0.5 degrees."
    cases = (
        ("on the treadmill", (25, 38.5), (4.5, 8, 10), rule),
        ("from the arena's centre", (20, 31), (52, 90, 150), rule),
        (
            "from the platform's edge",
            (60, 71.5),
            (52, 90, 90),
            f"{rule} The edge is 90 cm away; theirs fit 30.",
        ),
    )
    rows = []
    for where, published, (wide, high, away), note in cases:
        ours = np.degrees([2 * math.atan(wide / 2 / away), math.atan(high / away)])
        texts = (f"{size[0]:.1f} by {size[1]:.1f} degrees" for size in (published, ours))
        agrees = max(abs(ours - published)) <= 0.5
        rows.append(_row(f"The bar's size {where}", next(texts), next(texts), agrees, note, "arithmetic"))
    return rows


def _tests() -> list[Finding]:
    cases = (
        ("Hodges-Ajne, treadmill (n 27, 5 in one half)", "0.020", hodges_ajne_p(27, 5)),
        ("Hodges-Ajne, arena (n 20, 4 in one half)", "0.11", hodges_ajne_p(20, 4)),
        ("Watson-Williams, T-maze (F 9.56, n 39)", "0.0038", stats.f.sf(9.56, 1, 37)),
        ("Watson-Williams, feeder (F 6.65, n 132 in 3 groups)", "0.0013", stats.f.sf(6.65, 2, 129)),
    )
    rows = []
    for name, published, p in cases:
        ours = f"{p:.{len(published) - 2}f}"
        note = "From the published statistic. Agrees if equal to the printed digits."
        rows.append(_row(f"P of {name}", published, ours, ours == published, note, "arithmetic"))
    return rows


def hodges_ajne_p(n: int, fewest: int) -> float:
    """The chance that some half of the circle holds so few of `n` uniform angles, for `fewest` under n/3."""
    return (n - 2 * fewest) * math.comb(n, fewest) / 2 ** (n - 1)
