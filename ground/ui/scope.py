"""The live scope, with its sound and the two tests of the bee."""

from __future__ import annotations

import math

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from ground.scope.scope import Scope
from ground.ui.scope_checks import ChecksView
from ground.ui.scope_plots import ShapePlot, TracePlot, draw_traces
from ground.ui.scope_sound import Speaker
from ground.ui.theme import ACCENT, INK, Tone
from ground.ui.widgets import Text, button, column, row

FRAME_MS = 25  # 40 frames a second, so that a late one still leaves 30
FRAMES_PER_SUMMARY = 10  # numbers that change faster cannot be read
SUMMARY_S = 2.0
SPANS_S = (0.05, 0.25, 1.0, 2.5)
USUAL_SPAN_S = 1.0


class ScopePanel(QWidget):
    """Draws by itself while it is visible.

    `judged` gives a test's name and its `Verdict`. Whoever made the scope feeds, polls and closes it.
    """

    def __init__(self, scope: Scope, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._scope, self._frames, self._drawn = scope, 0, (0.0, 0.0, 0.0)
        self._speaker: Speaker | None = None
        self.state, self.rate, self.method = Text(wrap=True), Text(role="heading"), Text(role="caption")
        self.sound_note = Text()
        self.sound = button("Sound", lambda: self.sound_note.say(""))
        self.sound.setCheckable(True)
        self.traces = [
            TracePlot("Wire A", INK),
            TracePlot("Wire B", INK),
            TracePlot("Cancelled", ACCENT, timed=True),
        ]
        self.shapes = ShapePlot()
        self.span = QComboBox()
        self.span.setAccessibleName("Time shown")
        self.span.currentIndexChanged.connect(self._set_span)
        for span_s in SPANS_S:
            self.span.addItem(f"Show {span_s:g} s", span_s)
        self.span.setCurrentIndex(SPANS_S.index(USUAL_SPAN_S))
        self.tests = ChecksView(scope)
        self.judged = self.tests.judged
        self._lay_out()
        self._summarise()
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()

    def refresh(self) -> None:
        self.tests.refresh()
        self._play()
        if not self.isVisible():
            return
        shown = self._scope.time_s, self._scope.cleaned_s, self.span.currentData()
        if shown != self._drawn:
            self._drawn = shown
            draw_traces(self._scope, self.traces, self.span.currentData())
        if self._frames % FRAMES_PER_SUMMARY == 0:
            self._summarise()
        self._frames += 1

    def _lay_out(self) -> None:
        top = row()
        top.addWidget(self.state, 1)
        for part in (self.sound_note, self.sound, self.span):
            top.addWidget(part)
        grid = QGridLayout()
        grid.setSpacing(2)
        for place, (plot, stretch) in enumerate(zip(self.traces, (2, 2, 4), strict=True)):
            grid.addWidget(Text(plot.accessibleName(), "heading"), place, 0)
            grid.addWidget(plot, place, 1)
            grid.setRowStretch(place, stretch)
        grid.addWidget(self.method, 3, 1)
        grid.addLayout(column(self.rate, self.shapes), 0, 2, 4, 1)
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(2, 1)
        layout = column(top)
        layout.addLayout(grid, 1)
        layout.addWidget(self.tests)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def _set_span(self) -> None:
        for plot in self.traces:
            plot.set_span(self.span.currentData())

    def _summarise(self) -> None:
        scope = self._scope
        self.state.say(*self._state())
        firing_rate_hz = scope.spike_rate_hz(scope.cleaned_s - SUMMARY_S, scope.cleaned_s)
        self.rate.say(
            f"{firing_rate_hz:.0f} spikes/s"
            if scope.cleaning and not math.isnan(firing_rate_hz)
            else "? spikes/s"
        )
        if scope.latest:
            how = (
                "A - B, matched to cancel shared noise"
                if scope.latest.fitted
                else "A - B (little shared noise)"
            )
            self.method.say(f"{how}. Noise: {scope.latest.noise:.0f} converter codes.")
        self.shapes.draw_shapes(scope)
        for plot in (*self.traces, self.shapes):
            plot.curve.setOpacity(1.0 if scope.live else 0.3)

    def _state(self) -> tuple[str, Tone]:
        scope = self._scope
        if not scope.live:
            return "No live signal: it needs the board's USB cable", Tone.STALE
        clipped, lost = scope.losses(SUMMARY_S)
        if clipped:
            return f"Clipping ({_percent(clipped)}): lower the gain, or check the wires", Tone.BAD
        if scope.problem:
            return scope.problem, Tone.BAD
        if not scope.cleaning:
            return "Live. Noise cancelling is starting…", Tone.WARNING
        if lost:
            return f"Gaps: {_percent(lost)} of the signal did not reach the laptop", Tone.WARNING
        return f"Live at {scope.rate_hz / 1000:.3g} kHz, no clipping", Tone.GOOD

    def _play(self) -> None:
        scope, speaker = self._scope, self._speaker
        if speaker and speaker.failed:
            self.sound.setChecked(False)
            self.sound_note.say("No sound device found", Tone.WARNING)
        wanted = self.sound.isChecked() and scope.live
        if speaker and not (wanted and speaker.rate_hz == scope.rate_hz):
            speaker.close()
            self._speaker = None
        elif speaker:
            speaker.poll()
        elif wanted:
            self._speaker = Speaker(scope)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
