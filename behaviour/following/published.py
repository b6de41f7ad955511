"""The published results on followers. All but the ideal case rest on videos of real bees."""

from __future__ import annotations

import numpy as np

from behaviour.finding import Finding
from behaviour.following.frames import as_frames
from behaviour.following.settings import FollowSettings
from behaviour.following.simulated import followers
from behaviour.following.vectors import decode

STUDY = "Hadjitofi's thesis"
IDEAL_DEG = 3.0
ON_REAL_BEES = {
    "The antennae's midpoint beats the heading alone": "P < 0.005",
    "Error with the linear mapping": "-2.0° ± 52.5°",
    "Error with the logistic mapping": "2.7° ± 34.7°",
    "Averaging consecutive phases lowers the error": "P < 0.01",
}


def findings() -> list[Finding]:
    vectors = decode(as_frames(followers(40, ideal=True), (), "the simulation"), FollowSettings())
    worst_deg = float(np.abs(vectors.error_deg).max())
    ideal = Finding(
        study=STUDY,
        result="Ideal antennae give the dancer's angle from changing positions",
        published="recovered",
        ours=f"within {worst_deg:.3f}° in {len(vectors.phase)} phases",
        agrees=worst_deg <= IDEAL_DEG,
        note=f"Agrees if every phase is within {IDEAL_DEG:g}°. The simulated antennae follow the rule "
        "that the decoder inverts, so this checks our code and says nothing about bees.",
        basis="self-check",
    )
    note = "Needs the 47 filmed followers. `follow` computes it from a table with dancer_deg."
    return [ideal] + [
        Finding(study=STUDY, result=result, published=published, ours="not run", agrees=None, note=note)
        for result, published in ON_REAL_BEES.items()
    ]
