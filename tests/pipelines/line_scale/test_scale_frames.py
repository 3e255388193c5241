from dataclasses import replace

import cv2
import numpy as np
import pytest

from graticule import Refusal, run_job, save_result
from graticule.datasets.simulated.line_scale import Microscope, RuledLine, graduation_frame
from graticule.datasets.simulated.sensor import Sensor, encode

SCOPE = Microscope(pixel_um=1, size=(200, 1300), specks=0)
LINES = (0, 250, 500, 750, 1000)
DEVIATIONS = (0, 0.4, -0.7, 1.1, 0.2)
STOPS = (12.0, -20.0, 3.0, 25.0, -9.0)  # how far beyond the line the stage stood, in µm
WIDTHS = (7.9, 8.2, 8.0, 7.7, 8.1)
BEND = (0, 3, 4, -1, 0)


def run(folder, scope=SCOPE, keys='tone = "linear"', top="", turns=0, lines=LINES, mark="", seed=0, **middle):
    """A scale that lies askew on the stage. `middle` changes the line at 500 mm."""
    rows = ["image,line_mm,stage_mm,mark"]
    for line, deviation, stop, width, bend in zip(LINES, DEVIATIONS, STOPS, WIDTHS, BEND, strict=True):
        if line in lines:
            ruled = RuledLine(deviation - stop, bend + line / 50 - 10, width, lean_arcmin=1)
            frame = graduation_frame(replace(ruled, **middle) if line == 500 else ruled, scope, seed + line)
            (folder / f"{line}.png").write_bytes(encode(np.rot90(frame, turns)))
            rows.append(f"{line}.png,{line},{line + stop / 1000:.6f},{mark if line == 500 else ''}")
    (folder / "frames.csv").write_text("\n".join(rows), encoding="utf-8")
    job = f'kind = "line-scale"\ngrade = 1\n{top}\n[microscope]\nframes = "frames.csv"\npixel_um = 1\n{keys}'
    (folder / "job.toml").write_text(job)
    return run_job(folder)


def test_a_sound_scale(tmp_path):
    result = run(tmp_path)
    truth = {"width_spread": 0.5, "width_uniformity": 0, "line_length": 1.2, "straightness": 5, "perpendicularity": 1}
    truth |= {f"width/{line}": width for line, width in zip(LINES, WIDTHS, strict=True)}
    for name, value in truth.items():
        item = result.item(name)
        assert (name, item.verdict) == (name, "pass")
        assert abs(item.value - value) < item.U < 0.7
    for line, deviation in zip(LINES[1:], DEVIATIONS[1:], strict=True):
        assert result.item(f"deviation/{line}").value == pytest.approx(deviation, abs=0.02)
    assert result.verdict == "undecided"
    assert {"length", "line_quality"} <= set(result.missing)
    assert not {"width", "straightness", "perpendicularity"} & set(result.missing)


def test_several_cores_give_the_same_result_and_the_same_refusal(tmp_path, monkeypatch):
    alone = run(tmp_path)
    monkeypatch.setattr("graticule.pipelines.sharing.cores", lambda: 2)
    monkeypatch.setattr("graticule.pipelines.sharing.TASKS_TO_PAY", 1)
    assert run_job(tmp_path).to_json() == alone.to_json()
    (tmp_path / "250.png").write_bytes(encode(np.full((1300, 200), 128, np.uint8)))
    (tmp_path / "750.png").unlink()
    with pytest.raises(Refusal, match=r"row 3.*250\.png: no graduation") as refusal:
        run_job(tmp_path)
    assert refusal.value.views[0].pixels.shape == (1300, 200)


def test_errors_lie_within_U_and_U_is_not_bloated(tmp_path):
    exact = 'tone = "linear"\npixel_U_percent = 0\nstage_U_um = 0\nstage_U_um_per_m = 0'
    scope = replace(SCOPE, sensor=Sensor(1, 0.04, "linear"))
    scores = []
    for seed in range(5):
        result = run(tmp_path, replace(scope, turn_deg=seed / 2 - 1, dark_field=seed == 4), exact, seed=seed)
        items = [result.item(f"deviation/{line}") for line in LINES[1:]]
        scores += [(item.value - true) / item.U for item, true in zip(items, DEVIATIONS[1:], strict=True)]
    assert np.mean(np.abs(scores) < 1) >= 0.9
    assert np.sqrt(np.mean(np.square(scores))) > 0.2


class Flare(Sensor):
    def expose(self, light, seed=0):
        return super().expose(0.85 * light + 0.15 * cv2.GaussianBlur(light, (0, 0), 3), seed)


def test_a_halo_does_not_widen_a_line_or_the_limit_of_straightness(tmp_path):
    result = run(tmp_path, replace(SCOPE, sensor=Flare(0.8, 0.01, "linear")), lines=[0, 500, 1000])
    assert result.item("width/500").value == pytest.approx(8, abs=0.03)
    assert result.item("straightness").limits[1] == pytest.approx(14, abs=0.1)


def test_straightness_is_undecided_within_the_doubt_of_its_limit(tmp_path):
    assert run(tmp_path, keys="", lines=[0, 500, 1000], across_um=14.6).item("straightness").verdict == "undecided"


def test_light_that_clips_at_one_end_gives_no_width(tmp_path):
    result = run(tmp_path, replace(SCOPE, exposure=1.2, unevenness=0.8), top="length_mm = 1000")
    width = result.item("width/500")
    assert (width.value, width.verdict) == (None, "undecided")
    assert "exposure" in width.note
    assert tmp_path / "out" / "record.pdf" in save_result(result, tmp_path / "out")


@pytest.mark.parametrize(
    ("sensor", "keys"),
    [
        (Sensor(1, 0.01, "srgb", sharpening=0.6), 'tone = "srgb"'),
        (Sensor(1, 0.01, "linear"), ""),  # taken for sRGB
    ],
)
def test_U_covers_optics_and_tones_that_the_model_lacks(tmp_path, sensor, keys):
    width = run(tmp_path, replace(SCOPE, sensor=sensor), keys, lines=[500]).item("width/500")
    assert width.U / 4 < abs(width.value - 8) < width.U


@pytest.mark.parametrize(
    ("name", "middle"),
    [
        ("width/500", {"width_um": 10.4}),
        ("width_spread", {"width_um": 8.9}),
        ("width_uniformity", {"taper_um": 1.3}),
        ("line_length", {"length_um": 980}),
        ("perpendicularity", {"lean_arcmin": -3.6}),
        ("straightness", {"across_um": 13.6}),  # under 15 µm, but over twice the lines' 7 µm
        ("breaks", {"breaks": ((300, 10),)}),
    ],
)
def test_one_bad_line_fails_the_scale(tmp_path, name, middle):
    result = run(tmp_path, **middle)
    assert (result.verdict, result.item(name).verdict) == ("fail", "fail")


@pytest.mark.parametrize(("mark", "verdict"), [("", "undecided"), ("dust", "pass"), ("毛刺", "fail")])
def test_the_verifier_says_what_a_mark_is(tmp_path, mark, verdict):
    result = run(tmp_path, lines=[500], mark=mark, burrs=((200, 4),))
    assert (result.item("burrs").value, result.item("burrs").verdict) == (int(mark != "dust"), verdict)


@pytest.mark.parametrize(
    ("changes", "name", "advice"),
    [
        ({"sensor": Sensor(4, 0.01, "linear")}, "width/500", "Focus"),
        ({"sensor": Sensor(3, 0.01, "linear")}, "breaks", "Focus"),
        ({"exposure": 1.8}, "width/500", "exposure"),
        ({"sensor": Sensor(1, 0.25, "linear")}, "burrs", "light"),
    ],
)
def test_a_poor_frame_is_undecided_with_advice(tmp_path, changes, name, advice):
    item = run(tmp_path, replace(SCOPE, **changes), lines=[500]).item(name)
    assert item.verdict == "undecided"
    assert advice in item.note


def test_too_wide_a_line_does_not_pass_under_a_wrong_tone(tmp_path):
    item = run(tmp_path, replace(SCOPE, dark_field=True), keys="", lines=[500], width_um=10.3).item("width/500")
    assert item.verdict == "undecided"
    assert "tone" in item.note


def test_what_the_frames_do_not_cover_stays_missing(tmp_path):
    result = run(tmp_path, replace(SCOPE, size=(200, 600)), top="length_mm = 1000", lines=[0, 250, 500])
    assert {"width", "straightness", "perpendicularity", "line_length"} <= set(result.missing)


@pytest.mark.parametrize(("turns", "grows"), [(1, "up"), (2, "left"), (3, "down")])
def test_any_way_round(tmp_path, turns, grows):
    result = run(tmp_path, keys=f'tone = "linear"\ngrows = "{grows}"', turns=turns, lines=[0, 750])
    assert result.item("deviation/750").value == pytest.approx(1.1, abs=0.02)


def test_the_wrong_way_round_is_noticed(tmp_path):
    item = run(tmp_path, turns=2).item("deviation/500")
    assert item.verdict == "undecided"
    assert "grows" in item.note


def test_deviations_are_brought_to_20_c(tmp_path):
    result = run(tmp_path, keys='tone = "linear"\nscale_c = 20.2', top="expansion_per_c = 11.5e-6", lines=[0, 1000])
    assert result.item("deviation/1000").value == pytest.approx(0.2 - 2.3, abs=0.02)


def test_frames_can_be_an_interferometer_s_run(tmp_path):
    machine = """[interferometer]\npulse_um = 0.08\n[[interferometer.runs]]\nframes = "frames.csv"
        scale_c = 20.1\nair_c = 20\npressure_pa = 101325\nvapour_pa = 1333"""
    top = "length_mm = 1000\nexpansion_per_c = 11.5e-6"
    result = run(tmp_path, keys=f'tone = "linear"\n{machine}', top=top, lines=[0, 1000])
    assert result.item("length/1000").value == pytest.approx(0.2 - 1.15, abs=0.02)


def test_a_frame_with_no_line_is_refused_by_file_and_row(tmp_path):
    with pytest.raises(Refusal, match=r"frames.csv, row 3: 500.png: no graduation"):
        run(tmp_path, lines=[0, 500], length_um=1e-3)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1.png,0,0.1", "row 3, column 'line_mm': row 2 has this line too"),
        ("0.png,1,1.0", "row 3, column 'image': row 2 names this picture"),
        ("1.png,1,", "row 3, column 'stage_mm': the cell is empty"),
        ("1.png,250000,250.0", "row 3, column 'line_mm': 250000 is not on a scale"),
        ("1.png,1,1.0", r"row 3: .*1.png: no such file"),
    ],
)
def test_slips_in_the_table(tmp_path, row, message):
    run(tmp_path, lines=[0])
    (tmp_path / "frames.csv").write_text(f"image,line_mm,stage_mm\n0.png,0,0.012\n{row}")
    with pytest.raises(Refusal, match=message):
        run_job(tmp_path)


def test_a_frame_unlike_its_neighbours_is_named_and_not_used(tmp_path):
    run(tmp_path)
    (tmp_path / "250.png").write_bytes(encode(graduation_frame(RuledLine(across_um=40), replace(SCOPE, turn_deg=2))))
    result = run_job(tmp_path)
    assert any(warning.startswith("at 250 mm, the frame is turned") for warning in result.warnings)
    assert {result.item(name).verdict for name in ("width/250", "deviation/250")} == {"undecided"}
    assert result.item("straightness").value == pytest.approx(5, abs=0.1)


def test_a_seed_picks_the_line_in_frames_that_lie_on_their_side(tmp_path):
    keys = 'tone = "linear"\ngrows = "up"\nseed = [650, 29]'
    result = run(tmp_path, keys=keys, turns=1, neighbours_um=(70,))
    assert result.item("deviation/500").value == pytest.approx(70 - 0.7, abs=0.1)
    assert result.provenance.settings["seed"] == "650,29"
