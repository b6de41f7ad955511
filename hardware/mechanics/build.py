"""Write the mount's STL files, pictures and masses."""

import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import trimesh

from apicopter.errors import InputError
from hardware.mechanics import figures, fit, model, vibration
from hardware.mechanics.balance import balance, centre, mass_g

DAMPER_FACTORS = (0.5, 2.5, 7.5)  # makers of gimbal dampers state no stiffness, so others are tried too
RIGID_FACTOR = 1e5


def write(folder: Path) -> list[str]:
    """Fill `folder`/mount, and return lines to print. Raises if a part is faulty or a target is missed."""
    mount = model.load()
    folder = folder / "mount"
    folder.mkdir(parents=True, exist_ok=True)
    if faults := fit.faults(mount) + _write_parts(mount, folder):
        raise InputError(f"The mount cannot be built: {'; '.join(faults)}. Mend scad/parameters.scad.")
    _write_masses(mount, folder / "mass.csv")
    figures.draw_parts(mount, folder / "parts.png")
    figures.draw_assembly(mount, folder / "assembly.png")
    return [
        f"Mount: {len(mount.parts)} STL files, each watertight and in one piece; nothing collides",
        *_balance_lines(mount),
        *_vibration_lines(mount, folder / "isolation.png"),
    ]


def _write_parts(mount: model.Mount, folder: Path) -> list[str]:
    """Returns the faults of the files as written: STL's 32-bit numbers can merge close vertices."""
    faults = []
    for name, mesh in mount.parts.items():
        path = folder / f"{name}.stl"
        mesh.export(path)
        if fault := fit.print_fault(trimesh.load_mesh(path)):
            faults.append(f"{path.name} {fault}")
    return faults


def _write_masses(mount: model.Mount, path: Path) -> None:
    items = defaultdict(list)
    for body in mount.payload:
        items[body.group, body.name, "mesh" if body.printed else "estimate"].append(body)
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["group", "item", "source", "mass_g", "x_mm", "z_mm"])
        for item, bodies in items.items():
            table.writerow([*item, *(f"{value:.1f}" for value in (mass_g(bodies), *centre(bodies)[::2]))])


def _balance_lines(mount: model.Mount) -> list[str]:
    load, limit_g = balance(mount), mount.figures["takeoff_limit_g"]
    if load.takeoff_g > limit_g:
        raise InputError(f"The copter would weigh {load.takeoff_g:.0f} g: lighten it to {limit_g:.0f} g.")
    printed_g = mass_g([body for body in mount.bodies if body.printed])
    return [
        f"  payload {load.payload_g:.0f} g ({printed_g:.0f} g printed), take-off {load.takeoff_g:.0f} g",
        f"  centred {load.centre_ahead_mm:.1f} mm ahead: battery {load.battery_back_mm:.0f} mm back",
        f"  bee {mount.figures['neck_x']:.0f} mm ahead; stage {mass_g(mount.group('stage')):.0f} g, "
        f"centred {load.stage_centre_ahead_mm:.1f} mm ahead of its dampers' middle",
    ]


def _vibration_lines(mount: model.Mount, plot: Path) -> list[str]:
    given, arm = mount.figures, vibration.arm_of(mount)
    hover_hz = vibration.hover_hz(
        balance(mount).takeoff_g, given["rotor_diameter"], given["thrust_coefficient"]
    )
    turns = {"rotor": 1, "blades": given["rotor_blades"], "harmonic": 2 * given["rotor_blades"]}
    bands = {name: vibration.band_hz(multiple * hover_hz) for name, multiple in turns.items()}
    arms = {
        f"dampers of {factor * given['damper_n_mm']:g} N/mm": replace(
            arm, dampers_n_m=factor * arm.dampers_n_m
        )
        for factor in (1, *DAMPER_FACTORS)
    }
    arms["no dampers"] = replace(arm, dampers_n_m=RIGID_FACTOR * arm.dampers_n_m, damper_loss_factor=0)
    figures.draw_isolation(arms, bands, plot)

    lines = ["  " + ", ".join(f"{name} {band[0]:.0f} to {band[-1]:.0f} Hz" for name, band in bands.items())]
    for label, variant in arms.items():
        first, second = vibration.modes_hz(variant)[:2]
        worst = {name: vibration.transmission(variant, band).max() for name, band in bands.items()}
        if variant == arm and max(worst.values()) >= 1:
            raise InputError("The mount amplifies the rotors' shaking: add ballast, or thin the arm.")
        passed = ", ".join(f"{share:.2f} ({name})" for name, share in worst.items())
        lines.append(f"  {label}: modes at {first:.0f} and {second:.0f} Hz; passes at most {passed}")
    return lines
