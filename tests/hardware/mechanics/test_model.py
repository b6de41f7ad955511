import shutil
from dataclasses import replace

import numpy as np
import pytest

from apicopter.errors import InputError
from hardware.mechanics import fit, model
from hardware.mechanics.balance import balance
from hardware.mechanics.vibration import arm_of

pytestmark = pytest.mark.skipif(not shutil.which("openscad"), reason="OpenSCAD is not installed")

# `make hardware` checks the standard mount. This one has other sizes, and few facets to be quick.
OTHER = {"facets": 16, "arm_diameter": 12, "arm_length": 400, "main_board": [80, 60, 20], "bee_thorax": 5}


@pytest.fixture(scope="module")
def mount():
    return model.load(OTHER)


def test_a_mount_of_other_sizes_is_watertight_and_fits(mount):
    assert len(mount.parts) == 8
    assert all(mesh.is_watertight for mesh in mount.parts.values())
    assert fit.faults(mount) == []


@pytest.mark.parametrize(
    ("name", "shift", "fault"),
    [
        ("lid", [0.8, 0, 0], "lid collides with screw"),
        ("lid", [0, 0, -0.05], "cage collides with lid"),
        ("holder", [0, 0.3, 0], "stage collides with holder"),
        ("tube", [0, 0.3, 0], "clamp_base collides with tube"),
        ("tube", [0, 80, 0], "tube collides with rotor"),
    ],
)
def test_a_part_out_of_place_collides(mount, name, shift, fault):
    pair = [body for body in mount.bodies if body.name in fault.split(" collides with ")]
    moved = [replace(b, mesh=b.mesh.copy().apply_translation(shift)) if b.name == name else b for b in pair]
    assert fault in fit.collisions(moved)


def test_a_cap_weighs_as_much_as_its_block_less_its_groove_and_holes(mount):
    cap = next(body for body in mount.bodies if body.name == "clamp_cap")
    groove = (np.pi * 12.3**2 / 8 - 12.3 * 0.5) * 14
    holes = 2 * np.pi * 3.3**2 / 4 * 8.65
    assert cap.mass_g == pytest.approx((14 * 30.7 * 8.65 - groove - holes) * 1.27e-3, rel=0.015)


def test_the_shifted_battery_brings_the_centre_of_mass_back_to_the_middle(mount):
    moment = sum(body.mass_g * body.centre[0] for body in mount.payload)
    assert moment > 0
    assert moment - 600 * balance(mount).battery_back_mm == pytest.approx(0, abs=1e-6)


def test_the_beam_has_the_sizes_of_the_model(mount):
    arm = arm_of(mount)
    assert (arm.span_m, arm.overhang_m) == pytest.approx((0.070, 0.400 - 0.070 - 0.014))
    assert arm.rigidity_n_m2 == pytest.approx(80e9 * 527e-12, rel=1e-3)  # a 12 x 10 mm tube has 527 mm^4
    assert arm.tube_kg_m == pytest.approx(0.0536 + 0.025, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [({"head_board": [30, 40, 6]}, "raise damper_pitch"), ({"arm_length": "long"}, "undefined operation")],
)
def test_parameters_that_cannot_work_are_refused(changes, remedy):
    with pytest.raises(InputError, match=remedy):
        model.table(changes)
