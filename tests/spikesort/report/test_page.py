import shutil
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from spikesort.core.diagnosis import Diagnosis, Finding
from spikesort.report import write_report

pytestmark = pytest.mark.filterwarnings("error")

HOSTILE = "</title><script>document.title='x'</script><img src=x>$\\frac{$ {{ 7*7 }} &amp; \"蜂\".wav"
SIGNAL = {"wires", "wires-zoom", "signal", "signal-zoom", "noise-time", "noise-spectrum"}
OVERVIEW = {"units-rates", "units-waveforms"}
SORTED = {"waveform", "intervals", "amplitude"}
FLOWN = SORTED | {"rate", "latency", "tuning", "found", "false", "rounds", "repeats", "map"}
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def figures(folder):
    return {path.stem for path in (folder / "figures").iterdir()}


def of_unit(unit, names):
    return {f"unit-{unit}-{name}" for name in names}


def texts(svg):
    return {text.text for text in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")}


@pytest.fixture(scope="module")
def report(flown, tmp_path_factory):
    sorting, flight = flown
    provenance = {"settings": {"refractory_ms": 3.5}, "versions": {}, "inputs": [{"name": HOSTILE}]}
    folder = tmp_path_factory.mktemp("report")
    write_report(
        folder,
        sorting=sorting,
        flight=flight,
        title=HOSTILE,
        notes=HOSTILE,
        warnings=[HOSTILE],
        provenance=provenance,
    )
    return folder


def test_every_unit_but_noise_gets_the_papers_figures(report):
    assert figures(report) == SIGNAL | OVERVIEW | of_unit(0, FLOWN) | of_unit(1, FLOWN)


def test_figures_keep_their_labels_as_text_and_follow_the_settings(report):
    assert {"Inter-spike interval (ms)", "Refractory period, 3.5 ms"} <= texts(
        report / "figures/unit-0-intervals.svg"
    )
    assert "No signal" in texts(report / "figures/unit-0-rate.svg")


def test_the_bytes_do_not_depend_on_the_run_or_the_users_plot_style(result, tmp_path):
    sorting, _ = result(duration_s=10.0, wires=1, cancelled=False)
    first = write_report(tmp_path, sorting=sorting).read_bytes()
    with matplotlib.rc_context({"axes.facecolor": "red", "text.usetex": True}):
        assert write_report(tmp_path, sorting=sorting).read_bytes() == first
        assert matplotlib.rcParams["axes.facecolor"] == "red"


def test_a_silent_recording_with_an_undecodable_name_gets_a_page(result, tmp_path):
    sorting, _ = result((), duration_s=10.0)
    noise, excerpt = sorting.noise, sorting.excerpt
    silent = replace(
        sorting,
        noise=replace(noise, before=0 * noise.before, after=np.nan * noise.after),
        excerpt=replace(excerpt, wires=0 * excerpt.wires, signals=np.nan * excerpt.signals),
    )
    page = write_report(tmp_path, sorting=silent, title="bee\udcff.wav").read_text("utf-8")
    assert "not usable" in page
    assert "bee\\udcff.wav" in page
    assert figures(tmp_path) == SIGNAL


def test_a_short_flight_on_four_wires_has_no_figures_of_rounds_or_links(result, tmp_path):
    sorting, flight = result(duration_s=10.0, wires=4, cancelled=False, flown=True)
    write_report(tmp_path, sorting=sorting, flight=flight)
    assert figures(tmp_path) == SIGNAL | OVERVIEW | of_unit(0, SORTED | {"rate", "map"})


def test_a_flight_of_an_hour_gives_a_small_page(result, tmp_path):
    sorting, flight = result(duration_s=3600.0, flown=True)
    assert write_report(tmp_path, sorting=sorting, flight=flight).stat().st_size < 1e6
    assert figures(tmp_path) == SIGNAL | OVERVIEW | of_unit(0, FLOWN)


def test_a_recording_of_noise_alone_shows_the_shapes_that_were_rejected(result, tmp_path):
    write_report(tmp_path, sorting=result(("noise", "noise"), duration_s=10.0)[0])
    assert figures(tmp_path) == SIGNAL | {"units-waveforms"}


def test_fifteen_units_are_all_drawn(result, tmp_path):
    sorting, _ = result(("good",) * 15, duration_s=10.0)
    assert write_report(tmp_path, sorting=sorting).stat().st_size < 3e6
    assert of_unit(14, SORTED) <= figures(tmp_path)


@pytest.fixture(scope="module")
def mailed(report, tmp_path_factory):
    """The page alone, in a real browser, with the requests and complaints that loading it caused."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        pytest.skip("there is no Chromium on PATH")
    alone = tmp_path_factory.mktemp("mail") / "report.html"
    shutil.copy(report / "report.html", alone)
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=BROWSER_FLAGS)
        page, requests, complaints = browser.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error))
        page.goto(alone.as_uri())
        yield page, requests, complaints
        browser.close()


def test_the_page_shows_every_figure_with_no_request_or_error(mailed, report):
    page, requests, complaints = mailed
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert complaints == []
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 0).length") == len(
        figures(report)
    )


def test_users_text_stays_text(mailed):
    page = mailed[0]
    assert page.title() == HOSTILE
    for selector in ("h1", "#notes p", "#warnings li", "#provenance dd >> nth=-1"):
        assert page.locator(selector).first.inner_text() == HOSTILE


def test_a_figure_is_saved_from_the_page_alone(mailed, report):
    page = mailed[0]
    with page.expect_download() as download:
        page.get_by_label("Save as SVG: Unit 0: Firing rate map").click()
    assert download.value.suggested_filename == "unit-0-map.svg"
    assert download.value.path().read_bytes() == (report / "figures/unit-0-map.svg").read_bytes()
    assert "East (m)" in texts(download.value.path())


@pytest.mark.parametrize("width", [360, 1366])
def test_the_page_opens_with_the_verdict_and_fits_the_screen(mailed, width):
    page = mailed[0]
    page.set_viewport_size({"width": width, "height": 700})
    page.evaluate("scrollTo(0, 0)")
    verdict = page.locator("#verdict")
    assert "Unit 0 follows turns" in verdict.inner_text()
    assert verdict.bounding_box()["y"] < 200
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_page_gives_each_fault_with_its_evidence_and_remedy(result, tmp_path):
    findings = tuple(
        Finding(fault=fault, evidence=f"It shows {fault}.", remedy=f"Cure {fault}.")
        for fault in ("aliasing", "radio")
    )
    sorting = replace(result((), duration_s=10.0)[0], diagnosis=Diagnosis(findings=findings))
    page = write_report(tmp_path, sorting=sorting).read_text(encoding="utf-8")
    for words in ("limited by aliasing and radio.", "It shows radio.", "Cure aliasing."):
        assert words in page
