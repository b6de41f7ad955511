"""The forms for a site and for a route's settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import Field, fields
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPlainTextEdit

from apicopter.errors import InputError
from apicopter.settings import flag
from ground.mission import Point, RouteSettings, Site
from ground.mission.text import number
from ground.ui.widgets import button, column, row

UNITS = {"_m_s": "m/s", "_deg": "°", "_m": "m", "_s": "s", "_a": "A"}
PLACE = "latitude, longitude"


class SiteForm(QFormLayout):
    def __init__(self, changed: Callable[[], object], here: Callable[[], Point | None]) -> None:
        super().__init__()
        self.name, self.feeder, self.start, self.hive = (QLineEdit() for _ in range(4))
        self.fence = QPlainTextEdit()
        self.fence.setTabChangesFocus(True)
        self.name.textChanged.connect(lambda _: changed())
        self.addRow("Name", self.name)
        for label, field, hint, put in (
            ("Feeder", self.feeder, PLACE, self.feeder.setText),
            ("Start", self.start, PLACE, self.start.setText),
            ("Hive", self.hive, "optional", self.hive.setText),
            ("Fence", self.fence, "optional: one corner a line", self.fence.appendPlainText),
        ):
            field.setPlaceholderText(hint)
            field.textChanged.connect(lambda *_: changed())
            take = button("Here", partial(_put_place, here, put))
            self.addRow(label, row(field, column(take, None) if field is self.fence else take))

    def read(self) -> Site:
        hive = self.hive.text().strip()
        corners = [line for line in self.fence.toPlainText().splitlines() if line.strip()]
        return Site(
            name=self.name.text().strip(),
            feeder=_place("the feeder", self.feeder.text()),
            start=_place("the start", self.start.text()),
            hive=_place("the hive", hive) if hive else None,
            fence=tuple(_place(f"the fence's corner {count}", line) for count, line in enumerate(corners, 1)),
        )

    def fill(self, site: Site) -> None:
        self.name.setText(site.name)
        for field, place in ((self.feeder, site.feeder), (self.start, site.start), (self.hive, site.hive)):
            field.setText(str(place or ""))
        self.fence.setPlainText("\n".join(map(str, site.fence)))


class RouteForm(QFormLayout):
    """One row for each field of `RouteSettings`. Those that the kind of route ignores are hidden."""

    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self._changed = changed
        self.editors = {item.name: self._editor(item) for item in fields(RouteSettings)}
        for item in fields(RouteSettings):
            self.editors[item.name].setToolTip(item.metadata["help"])
            self.addRow(_label(item.name), self.editors[item.name])
        self.fill(RouteSettings())

    def read(self) -> RouteSettings:
        used = self._outline().uses
        try:
            return RouteSettings(**{name: self._value(name) for name in self.editors if used(name)})
        except InputError as error:
            # The settings name a field by its flag, which this user has never seen.
            first, _, rest = error.args[0].partition(" ")
            labels = {flag(name): _label(name) for name in self.editors}
            raise InputError(f"{labels.get(first, first)} {rest}") from None

    def fill(self, settings: RouteSettings) -> None:
        for name, editor in self.editors.items():
            value = getattr(settings, name)
            if isinstance(editor, QComboBox):
                editor.setCurrentText(value)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(value)
            else:
                editor.setText("" if value is None else f"{value:g}")
        self._follow_choices()

    def enable_layout(self, is_enabled: bool) -> None:
        """A route that was loaded is still held against the height limit, but nothing else shapes it."""
        for name, editor in self.editors.items():
            editor.setEnabled(is_enabled or name == "height_limit_m")

    def _editor(self, item: Field[Any]) -> QComboBox | QCheckBox | QLineEdit:
        if item.metadata["choices"]:
            choice = QComboBox()
            choice.addItems(item.metadata["choices"])
            choice.currentTextChanged.connect(lambda _: self._follow_choices())
            return choice
        if item.metadata["kind"] is bool:
            box = QCheckBox()
            box.toggled.connect(lambda _: self._follow_choices())
            return box
        # Not a spin box, which takes only its locale's decimal mark and changes under a scrolling wheel.
        line = QLineEdit()
        line.textChanged.connect(lambda _: self._changed())
        return line

    def _value(self, name: str) -> Any:
        editor = self.editors[name]
        if isinstance(editor, QComboBox):
            return editor.currentText()
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        is_unset = not editor.text().strip() and getattr(RouteSettings, name) is None
        try:
            return None if is_unset else number(editor.text())
        except ValueError:
            return editor.text()  # for the settings to refuse, with the range that they allow

    def _outline(self) -> RouteSettings:
        """The choices alone, which cannot be mistyped, and which decide what else matters."""
        chosen = [name for name, editor in self.editors.items() if not isinstance(editor, QLineEdit)]
        return RouteSettings(**{name: self._value(name) for name in chosen})

    def _follow_choices(self) -> None:
        usual = self._outline()
        hints = {"height_m": f"{usual.flown_height_m:g}", "speed_m_s": f"{usual.flown_speed_m_s:g}"}
        for name, editor in self.editors.items():
            self.setRowVisible(editor, usual.uses(name))
            if isinstance(editor, QLineEdit) and getattr(usual, name) is None:
                editor.setPlaceholderText(hints.get(name, "forward"))
        self._changed()


def _label(name: str) -> str:
    suffix = next((suffix for suffix in UNITS if name.endswith(suffix)), "")
    words = name.removesuffix(suffix).replace("_", " ").capitalize()
    return f"{words} ({UNITS[suffix]})" if suffix else words


def _place(name: str, text: str) -> Point:
    if not text.strip():
        raise InputError(f"{name} has no place yet: type its {PLACE}, or open a site")
    try:
        return Point.parse(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _put_place(here: Callable[[], Point | None], put: Callable[[str], object]) -> None:
    if place := here():
        put(str(place))
