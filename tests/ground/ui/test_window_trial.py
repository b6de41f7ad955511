import json
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices


def test_hold_asks_before_it_ends_a_failsafe_and_a_second_press_is_no_answer(sit_down):
    user = sit_down(simulated=True)
    window, copter, question = user.window, user.world.copter, user.window.confirmation
    user.click(window.simulator.take_off)
    user.go(window.check)
    user.click(window.check.connections.link)
    user.wait(10, until=lambda: user.session.vehicle.is_airborne)
    user.click(window.simulator.faults["low_battery"])
    user.wait(5, until=lambda: "Failsafe: the battery is low" in user.alerts())
    for _ in range(2):
        user.press(Qt.Key.Key_F8)
        user.wait(0.5)
    assert copter.mode.name == "RTL"
    assert "the battery is low" in question.question.text()
    user.click(question.decline)
    assert not question.isVisible()
    user.click(window.hold)
    user.click(question.confirm)
    user.wait(2, until=lambda: window.outcome.text() == "✓ Hold: confirmed")
    assert copter.mode.name == "BRAKE"


def test_a_user_plans_checks_flies_offloads_and_replays_a_trial(sit_down, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    user = sit_down(simulated=True)
    window, copter = user.window, user.world.copter
    plan, check, fly, strip = window.plan, window.check, window.fly, window.simulator

    home = user.site.start
    user.type(plan.site.start, str(home))
    user.type(plan.site.feeder, str(home.moved(0, 20)))
    user.type(plan.route.editors["rounds"], "1")
    user.type(plan.route.editors["overshoot_m"], "20")
    user.go(check)
    assert user.reading("Round") == "1 planned"

    user.click(check.connections.link)
    user.type(check.bee.bee, "<b>blue 17")
    user.type(check.bee.notes, "left lobe")
    user.wait(10, until=lambda: user.reading("Link") == "✓ Live")
    user.click(check.commands.upload)
    user.wait(20, until=lambda: window.outcome.text() == "✓ Upload: confirmed")
    assert not check.commands.start.isEnabled()
    user.click(strip.take_off)
    user.wait(20, until=check.commands.start.isEnabled)
    user.click(check.commands.start)
    user.wait(10, until=lambda: user.reading("Round") == "1 of 1")
    assert fly.isVisible()

    user.wait(10)
    user.press(Qt.Key.Key_3)
    user.wait(5, until=lambda: fly.marked.text() == "✓ No. 1 is on the card")
    strip.faults["dead_link"].click()
    user.wait(4, until=lambda: user.reading("Height, speed").startswith("? "))
    assert window.readings.captions["Height, speed"].text().endswith("s ago")
    strip.faults["dead_link"].click()
    user.wait(4, until=lambda: not user.reading("Height, speed").startswith("? "))
    user.wait(10)
    north_m = np.concatenate([curve.getData()[1] for curve in fly.map.track[:-1]])
    assert north_m.min() < -15  # the start lies 20 m south of the feeder, and the turn 20 m north of it
    assert north_m.max() > 15
    assert np.nanmax(fly.plots.turning.getData()[1]) > 20

    assert not window.close()
    user.look()
    assert "is armed" in user.alerts()
    user.go(plan)
    user.press(Qt.Key.Key_F8)
    user.wait(5, until=lambda: window.outcome.text() == "✓ Hold: confirmed")
    assert copter.control.mode.name == "BRAKE"
    held = copter.guidance.current
    user.go(fly)
    assert (fly.commands.start.text(), fly.commands.restart.isVisible()) == ("Resume round 1", True)
    user.click(fly.commands.start)
    user.wait(10, until=lambda: window.outcome.text() == "✓ Resume: confirmed")
    assert (copter.control.mode.name, copter.guidance.current >= held) == ("AUTO", True)
    user.go(window.offload)
    user.click(window.return_home)
    user.wait(5, until=lambda: window.outcome.text() == "✓ Return: confirmed")
    assert copter.control.mode.name == "RTL"
    user.click(strip.land)
    user.wait(60, until=lambda: user.reading("Mode") == "Disarmed")

    user.go(check)
    user.click(check.connections.cable)
    user.go(window.offload)
    assert window.offload.title.text() == "Bee: <b>blue 17"
    user.click(window.offload.usb)
    user.wait(120, until=lambda: window.offload.job.is_copied)
    user.wait_for_report()
    trial = user.session.trial
    assert list(map(Path, opened)) == [trial.folder / "report" / "report.html"]
    assert "left lobe" in Path(opened[0]).read_text(encoding="utf-8")
    events = map(json.loads, (trial.folder / "events.jsonl").read_text().splitlines())
    assert [event["text"] for event in events if event["event"] == "marker"] == ["Cloud"]

    user.click(window.offload.replay)
    window.playback.speed.setCurrentText("16 times as fast")
    user.wait(5, until=lambda: user.reading("Round") == "1 of 1")
    assert "Replay" in user.reading("Link")
