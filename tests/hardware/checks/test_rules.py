from dataclasses import replace

import pytest

from apicopter.errors import InputError
from hardware.capture import OPEN, Net, block, capture, place, supply
from hardware.checks import build, rules
from hardware.circuits import boards
from hardware.circuits.main_board import main_board
from hardware.netlist import Component
from hardware.parts.connectors import GPS
from hardware.parts.digital import SI8641
from hardware.parts.passives import c0g, resistor
from hardware.parts.power import quiet_regulator

FORGOTTEN = object()


def with_part(board, spec, *nets):
    pins = {pin.number: net for pin, net in zip(spec.pins, nets, strict=True)}
    return replace(board, components=(*board.components, Component("X1", "extra", "extra", spec, pins)))


def regulator(role, source, output, ground, **changes):
    pins = {"VIN": source, "SHDN": source, "GND": ground, "BYP": OPEN, "VOUT": output} | changes
    place(quiet_regulator(5), role, at={pin: net for pin, net in pins.items() if net is not FORGOTTEN})
    place(resistor(1e3), f"{role}_load", output, ground)


def test_the_design_breaks_no_rule(head, main):
    every = (head, main, boards.fixture())
    assert [rules.electrical(board) for board in every] == [[], [], []]
    assert rules.references(every) == rules.cable(head, main) == rules.barrier(main) == []


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        ("none", None),
        ("two outputs", "ERROR: Pin conflict"),
        ("no supply", "Insufficient drive"),
        ("forgotten pin", "Unconnected pin"),
        ("misspelt net", "Only one pin"),
    ],
)
def test_the_electrical_rules_find_a_mistake(mistake, complaint):
    def describe():
        source = Net("IN") if mistake == "no supply" else supply("IN")
        output, ground = Net("OUT"), supply("GND")
        changes = {"SHDN": FORGOTTEN} if mistake == "forgotten pin" else {}
        if mistake == "misspelt net":
            changes = {"BYP": Net("TYPO")}
        with block("test", 0):
            regulator("one", source, output, ground, **changes)
            if mistake == "two outputs":
                regulator("two", source, output, ground)

    faults = rules.electrical(capture("test", describe))
    assert any(complaint in fault for fault in faults) if complaint else faults == []


def test_the_two_sides_hold_what_they_should(main):
    bee, copter = rules.side(main, "AGND"), rules.side(main, "GND")
    assert {"VA", "VD", "VREF", "BEE_REF", "HEAD1", "AIN2", "CNV", "SCK", "SDO"} <= set(bee)
    assert {"BATTERY", "5V", "5V_HELD", "3V3", "PC6", "PB14", "GPS_PPS", "AUTOPILOT_GND"} <= set(copter)
    assert not set(bee) & set(copter)


def test_a_wire_between_the_grounds_stops_the_build(head):
    def describe():
        main_board()
        ground = Net.get("GND")
        ground += Net.get("AGND")

    broken = capture("main_board", describe)
    assert "grounds may have been joined" in rules.barrier(broken)[0]
    with pytest.raises(InputError, match="grounds may have been joined"):
        build.check(head, broken, boards.fixture())


@pytest.mark.parametrize(
    ("spec", "near", "far"),
    [(c0g(1e-9), "GND", "AGND"), (resistor(10e6), "PC6", "CNV"), (resistor(1e3), "LED_RED", "BEE_REF")],
)
def test_a_part_across_the_barrier_is_found(main, spec, near, far):
    (fault,) = rules.barrier(with_part(main, spec, near, far))
    assert "barrier is crossed" in fault


def test_the_way_across_the_barrier_is_spelt_out(main):
    assert rules.barrier(with_part(main, c0g(1e-9), "GND", "AGND")) == [
        "The barrier is crossed by GND - X1 - AGND"
    ]


def test_any_net_of_the_bees_side_is_found_on_a_connector_of_the_copters(main, changed):
    for net in rules.side(main, "AGND"):
        assert rules.barrier(changed(main, "gps", "cable", pins={"PPS": net})), net


@pytest.mark.parametrize(
    ("block_name", "role", "pins"),
    [
        ("isolator", "isolator", {"EN2": "3V3"}),
        ("isolator", "isolator", {"A3": "AGND"}),
        ("isolated_supply", "converter", {"-VOUT": "GND"}),
        ("converters", "first", {"VIO": "3V3"}),
    ],
)
def test_a_pin_fed_from_the_wrong_side_is_found(main, changed, block_name, role, pins):
    assert "barrier is crossed" in rules.barrier(changed(main, block_name, role, pins=pins))[0]


def test_a_chip_without_a_barrier_of_its_own_is_a_crossing(main, changed):
    buffer = replace(SI8641, isolated_pins=frozenset())
    assert "U901" in rules.barrier(changed(main, "isolator", "isolator", spec=buffer))[0]


def test_an_isolating_part_that_is_turned_round_is_found(main, changed):
    turned = {"+VIN": "ISO_12V", "-VIN": "AGND", "+VOUT": "VIN", "-VOUT": "GND"}
    assert "wrong side" in rules.barrier(changed(main, "isolated_supply", "converter", pins=turned))[0]


def test_a_second_cable_from_the_bees_side_is_found(main):
    assert (
        "X1 is on the wrong side" in rules.barrier(with_part(main, GPS, "VA", "CNV", "SCK", "SDO", "AGND"))[0]
    )


def test_an_island_is_found(main):
    assert rules.barrier(with_part(main, resistor(1e3), "A", "B"))[0] == "A is on neither side of the barrier"


def test_a_crossed_cable_is_found(head, main, changed):
    crossed = changed(head, "head", "cable", pins={"HEAD1": "HEAD2", "HEAD2": "HEAD1"})
    assert len(rules.cable(crossed, main)) == 2


def test_a_reference_on_two_boards_is_found(head):
    assert "2 parts are called U1" in rules.references([head, head])


def test_no_cable_fits_two_sockets_of_the_main_board(main):
    sockets = [part.spec.part_number for part in main.components if part.spec.prefix == "J"]
    assert len(sockets) == len(set(sockets)) == 6
