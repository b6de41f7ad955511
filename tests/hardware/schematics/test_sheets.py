import io
from copy import copy
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import schemdraw
from hypothesis import given, settings
from hypothesis import strategies as st

from apicopter.errors import InputError
from hardware.netlist import Component, Netlist
from hardware.parts.passives import resistor
from hardware.schematics import build, proof
from hardware.schematics.compose import compose
from hardware.schematics.layout import DIRECTIONS, Panel, Sheet, Spot
from hardware.schematics.paint import UNIT, paint, symbol_elements
from hardware.schematics.sheets import head_stage


@pytest.fixture(scope="module")
def boards():
    return {netlist.name: (netlist, pages) for netlist, pages in build.drawings()}


@pytest.fixture
def head(boards):
    netlist, (page,) = boards["head_stage"]
    return netlist, copy(page)


@pytest.mark.parametrize("name", ["head_stage", "main_board", "fixture"])
def test_every_part_pin_and_net_of_the_drawing_is_the_netlists(boards, name):
    netlist, pages = boards[name]
    listed = {frozenset((part.reference, pin.number) for part, pin in pins) for pins in netlist.nets.values()}
    assert set(proof.read_nets(pages)) == listed
    assert proof.differences(netlist, pages) == []


def test_nothing_on_a_sheet_overlaps(boards):
    assert [fault for _, pages in boards.values() for page in pages for fault in proof.clutter(page)] == []


def test_the_barrier_runs_through_each_part_that_bridges_it_and_parts_the_nets(boards):
    netlist, pages = boards["main_board"]
    parts = {part.reference: part for part in netlist.components}
    sides, cut = {"AGND": set(), "GND": set()}, set()
    for page in pages:
        for line in page.barriers:
            cut |= {symbol.terminals[0].reference for symbol in page.symbols if symbol.body.meets(line)}
            caption = next(text for text in page.captions if text.words.startswith("Isolated"))
            for pin in page.terminals:
                isolated = (pin.point[0] < line.left) == (caption.x < line.left)
                sides["AGND" if isolated else "GND"].add(parts[pin.reference].nets.get(pin.number))
    assert cut == {part.reference for part in netlist.components if part.spec.isolated_pins}
    assert all(ground in nets for ground, nets in sides.items())
    assert sides["AGND"] & sides["GND"] <= {None}


def test_a_broken_wire_is_noticed(head):
    netlist, page = head
    page.wires = page.wires[1:]
    assert any("joins other pins" in fault for fault in proof.differences(netlist, [page]))


def test_a_dot_on_a_crossing_is_noticed(boards):
    netlist, pages = boards["main_board"]
    dotted = [replace(page, dots=[end for wire in page.wires for end in wire]) for page in pages]
    assert any("joins other pins" in fault for fault in proof.differences(netlist, dotted))


def test_a_wrong_name_a_missing_part_and_a_wrong_value_are_noticed(head):
    netlist, page = head
    renamed = [replace(tag, text=replace(tag.text, words=tag.text.words.lower())) for tag in page.tags]
    assert "the net AGND is labelled ['agnd']" in proof.differences(netlist, [replace(page, tags=renamed)])
    assert "drawn 0 times" in proof.differences(netlist, [replace(page, symbols=page.symbols[1:])])[0]
    gain = netlist.find("input_1", "gain")
    other = tuple(replace(part, spec=resistor(11)) if part is gain else part for part in netlist.components)
    assert proof.differences(replace(netlist, components=other), [page]) == [
        f"{gain.reference} lacks its value"
    ]


def test_text_on_text_is_noticed(head):
    _, page = head
    page.captions = [replace(page.tags[0].text, words="stray")]
    assert any("overlaps 'stray'" in fault for fault in proof.clutter(page))


def test_a_new_part_needs_a_place_on_a_sheet(head):
    netlist, _ = head
    new = Component("R99", "head", "bleed", resistor(1e3), {"1": "VA", "2": "AGND"})
    with pytest.raises(InputError, match=r"must add \['head/bleed'\]"):
        compose(replace(netlist, components=(*netlist.components, new)), head_stage.SHEETS)


@settings(max_examples=10)
@given(
    st.lists(st.tuples(*[st.sampled_from("ABCD")] * 2, st.sampled_from(DIRECTIONS)), min_size=6, max_size=6)
)
def test_wires_follow_any_netlist(choices):
    parts = [
        Component(f"R{n}", "", str(n), resistor(1e3), {"1": a, "2": b}) for n, (a, b, _) in enumerate(choices)
    ]
    spots = {str(n): Spot(18 * (n % 3), 16 * (n // 3), way) for n, (*_, way) in enumerate(choices)}
    netlist = Netlist("random", tuple(parts))
    pages = compose(netlist, [Sheet("", (Panel("Random", "", (0, 0), spots),))])
    assert proof.differences(netlist, pages) + proof.clutter(pages[0]) == []


def test_polarised_symbols_face_the_way_of_their_pins(boards):
    """schemdraw's in2 is an op-amp's plus input, and a diode or a cell starts at its anode or plus pole."""
    seen = set()
    for netlist, pages in boards.values():
        specs = {part.reference: part.spec for part in netlist.components}
        for symbol in (symbol for page in pages for symbol in page.symbols):
            names = {pin.number: pin.name for pin in specs[symbol.terminals[0].reference].pins}
            ends = {names[pin.number][:3]: np.divide(pin.point, UNIT) for pin in symbol.terminals}
            if symbol.shape != "box" and (first := next((n for n in ("+IN", "A", "+") if n in ends), None)):
                element = schemdraw.Drawing(show=False).add(symbol_elements(symbol)[0])
                if first == "+IN":
                    assert element.absanchors["in2"][1] == pytest.approx(ends[first][1])
                else:
                    assert tuple(element.absanchors["start"]) == pytest.approx(ends[first])
                seen.add(symbol.shape)
    assert seen >= {"op_amp", "diode_pair", "polarised", "cell", "led"}


def test_the_svg_holds_each_reference_as_text_and_is_the_same_each_time(head):
    netlist, page = head
    files = [io.BytesIO(), io.BytesIO()]
    with matplotlib.rc_context(build.STYLE):
        for file in files:
            paint(page, "Head stage", ("", "")).savefig(file, format="svg", metadata={"Date": None})
    assert files[0].getvalue() == files[1].getvalue()
    words = {node.text for node in ElementTree.fromstring(files[0].getvalue()).findall(".//{*}text")}
    assert words >= {part.reference for part in netlist.components}
