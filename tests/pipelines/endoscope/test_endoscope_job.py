import json
import math
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from helpers import invoke, pdf_text, write_files

from graticule import Refusal, Result, run_job, save_result
from graticule.pipelines.endoscope import INSTRUMENT
from graticule.pipelines.endoscope.measure import measure_dots, measure_rings

SAMPLE = Path(__file__).parents[2] / "samples" / "endoscope-1"
ROOM = "temperature_c = 20\nhumidity_percent = 50\n"
KEYS = (SAMPLE / "job.toml").read_text(encoding="utf-8").replace('kind = "endoscope"', "")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("endoscope")
    write_files(folder, INSTRUMENT.demo_files())
    return folder


def test_a_stored_job_of_typed_readings():
    result = run_job(SAMPLE)
    values = {item.id: item.value for item in result.items}
    assert (result.verdict, result.missing) == ("pass", ())
    assert values["pupil_field"] == pytest.approx(2 * math.degrees(math.atan(12.5 / 18)), abs=0.01)
    assert values["pupil_distance"] == 3
    assert values["angular_resolution"] == pytest.approx(41.2 / 3 * 13 * math.pi / 180, abs=1e-3)
    assert (values["edge_uniformity"], values["overall_efficacy"]) == (30, 0.42)
    assert result.item("distortion").error == 10  # on its limit


def test_a_job_gives_the_budget_of_annex_c(calibrate):
    series = [71.9, 69.2, 68.8, 71.4, 69.5, 71.4, 70.9, 72.0, 69.2, 73.1]
    keys = (
        f"[readings]\nvertex_field_deg = {series[:3]}\nangle_mpe_deg = 1\n[repeatability]\nvertex_field_deg = {series}"
    )
    assert abs(calibrate(keys).item("vertex_field").U - 2.05) < 0.005


@pytest.mark.parametrize(
    ("old", "new", "missing"),
    [
        ('general = "pass"', "", "general"),
        ("cri = 85", "", "nominal/cri"),
        ("direction_deg = 45", "", "nominal/direction"),
        ("cri = [90, 91, 89]", "cri = 90", "repeats/cri"),
        ("imaging_efficacy = [0.60, 0.60, 0.60]", "", "overall_efficacy"),
    ],
)
def test_nothing_passes_while_something_is_missing(calibrate, old, new, missing):
    result = calibrate(KEYS.replace(old, new))
    assert (result.verdict, result.missing) == ("undecided", (missing,))
    assert "/" not in result.label(missing)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("33.0, 33.2, 32.8", "33.0, 13.2, 32.8", "larger d2_mm"),
        ("400, 500, 700, 400", "400, 500, 700", "four readings"),
        ("distortion_percent = -20", "distortion_percent = 0", "cannot be 0"),
        ("[0.70, 0.71, 0.69]", "[70, 71, 69]", "at most 10"),
        ("line_pairs", "line_pair", "Did you mean 'line_pairs'"),
        ("[readings]", "[readings]\npupil_field_deg = 70", "not both"),
    ],
)
def test_slips_in_a_job_are_named(calibrate, old, new, message):
    with pytest.raises(Refusal, match=message):
        calibrate(KEYS.replace(old, new))


def test_the_demo_earns_its_documents(demo):
    result = run_job(demo)
    assert (result.verdict, result.provenance.simulated) == ("pass", True)
    assert abs(result.item("pupil_field").value - 75) < 0.05
    assert abs(result.item("direction").value - 31.5) < 0.02
    assert Result.from_json(result.to_json()).label("direction").zh == "视向角"
    written = {path.name for path in save_result(result, demo / "out", "zh")}
    assert {"rings-1.jpg", "resolution-1.jpg", "distortion.png", "contrast-1.png", "mtf.png"} <= written
    certificate, record = pdf_text(demo / "out/certificate.pdf", space=""), pdf_text(demo / "out/record.pdf", space="")
    for words in (
        "视向角",
        "入瞳视场角",
        "角分辨力",
        "边缘均匀性",
        "综合镜体光效",
        "单位相对畸变",
        "显色指数",
        "31.5°",
        "η=1",
    ):
        assert words in certificate
        assert words in record


def test_a_certificate_holds_only_what_was_done_and_says_what_is_in_doubt(calibrate, tmp_path):
    result = calibrate(ROOM + "[readings]\ndirection_deg = [20.15, 20.0, 19.8]\nline_pairs = [9, 9, 9]")
    save_result(result, tmp_path / "out")
    assert "20.1520.0019.80" in pdf_text(tmp_path / "out/record.pdf", space="")
    page = pdf_text(tmp_path / "out/certificate.pdf", space="").partition("Calibrateditems")[2].partition("Notes")[0]
    assert "Directionofview" in page
    assert "thepupil" in page
    assert "efficacy" not in page


def test_an_item_both_typed_and_pictured_is_judged_twice(calibrate, demo):
    frames = f"frames = [{{ image = '{demo / 'rings-39.jpg'}', distance_mm = 39 }}]"
    keys = "pupil_distance_mm = 3\n[nominal]\npupil_field_deg = 60\n[readings]\npupil_field_deg = [60, 60, 60]\n"
    result = calibrate(f"{keys}[rings]\ndiameters_mm = [10, 20, 30, 40, 50, 60]\n{frames}")
    assert (result.item("pupil_field").verdict, result.item("pupil_field/picture").verdict) == ("pass", "fail")


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_blank_job_runs_and_cannot_pass(tmp_path, lang):
    assert invoke("init", "endoscope", "-o", tmp_path, "--lang", lang).exit_code == 0
    assert invoke("run", tmp_path).exit_code == 3


@pytest.mark.parametrize(
    ("arguments", "item_id", "value"),
    [
        ("rings rings-39.jpg", "field_radius", 340),
        ("rings rings-39.jpg --diameters 10,20,30,40,50,60 --distance 39 --pupil-distance 3", "pupil_field", 75),
        ("resolution plate.jpg --widest 80", "last_resolved", 11.8),
        ("mtf edge.jpg --region 440,280,90,150", "mtf50", 0.22),
    ],
)
def test_the_commands_measure_one_picture(demo, monkeypatch, arguments, item_id, value):
    monkeypatch.chdir(demo)
    result = json.loads(invoke("measure", *arguments.split(), "--json").stdout)
    assert result["verdict"] == "measured"
    assert {item["id"]: item["value"] for item in result["items"]}[item_id] == pytest.approx(value, rel=0.015)


def printed(folder, *arguments):
    """The target's part of the page, at 5 pixels to the millimetre."""
    assert invoke("target", *arguments, "-o", folder / "target.pdf").exit_code == 0
    with pypdfium2.PdfDocument(folder / "target.pdf") as document:
        page = np.array(document[0].render(scale=5 * 25.4 / 72).to_pil().convert("L"))
    return page[868 - 250 : 868 + 250, 525 - 250 : 525 + 250].copy()


def test_printed_targets_have_their_sizes(tmp_path):
    rings = measure_rings(printed(tmp_path, "rings", "--diameters", "25,50"), tone="linear")
    assert [item.value / 5 for item in rings.items] == pytest.approx([12.5, 25], abs=0.03)
    grid = measure_dots(printed(tmp_path, "dots", "--pitch", "4"), tone="linear")
    assert (grid.item("dots").value, grid.item("radial_distortion").value) == (25**2, pytest.approx(0, abs=0.05))
    four = printed(tmp_path, "dots")
    assert np.sum(1 - four[230:270, 320:355] / 255) / 25 == pytest.approx(math.pi * 2**2, rel=0.03)
    assert invoke("target", "dots", "--pitch", "0").exit_code == 2
