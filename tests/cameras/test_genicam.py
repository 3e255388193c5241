"""Harvesters for real, on the simulated producer in the genicam wheel. No other producer is ever loaded."""

import json
import os
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import invoke

import graticule
from graticule import Refusal
from graticule.cameras.features import Features
from graticule.cameras.genicam import list_genicam
from graticule.cameras.producers import SEARCH_PATH
from graticule.cameras.sources import open_camera
from graticule.datasets.images import load_picture
from graticule.datasets.stored_sets import Settings

gentl, genapi = pytest.importorskip("genicam.gentl"), pytest.importorskip("genicam.genapi")
VIKY = Path(gentl.__file__).with_name("viky.cti")


@pytest.fixture(autouse=True)
def no_other_producer(monkeypatch, tmp_path):
    monkeypatch.delenv(SEARCH_PATH, raising=False)
    monkeypatch.setattr("graticule.cameras.sources.list_usb", list)
    monkeypatch.chdir(tmp_path)


def test_three_frames_are_stored():
    run = invoke("capture", "genicam:0", "--cti", "viky.cti", "--count", "3", "-o", "图像")
    assert run.exit_code == 0
    frames = json.loads(Path("图像/manifest.json").read_text(encoding="utf-8"))["frames"]
    assert [frame["settings"]["pixel_format"] for frame in frames] == ["RGBa8"] * 3
    pictures = [load_picture(Path("图像", frame["file"])) for frame in frames]
    assert all(one.codes.shape == (400, 400) and one.codes.std() > 1 and one.source.simulated for one in pictures)


def test_producers_come_from_the_option_and_the_search_path(monkeypatch, tmp_path):
    listed = json.loads(invoke("cameras", "--cti", VIKY, "--json").stdout)
    assert [camera["source"] for camera in listed["found"]][:4] == ["genicam:0", "genicam:1", "genicam:2", "sim:chart"]
    assert list_genicam() == ([], [])
    (tmp_path / "broken.cti").write_text("no library")
    monkeypatch.setenv(SEARCH_PATH, os.pathsep.join([str(tmp_path), str(VIKY.parent)]))
    found, faults = list_genicam([VIKY])
    assert len(found) == 3
    assert ["broken.cti: this producer cannot be loaded" in fault for fault in faults] == [True]


def test_settings_are_read_back_and_what_the_device_lacks_is_said():
    with open_camera("genicam:1", [VIKY]) as device:
        notes = device.configure(Settings(5, None, (10, 20, 64, 32), (320, 900), "mono8"))
        frame = device.grab(average=2)
    assert frame.pixels.shape == (32, 64)
    assert frame.settings == Settings(None, None, (10, 20, 64, 32), (320, 800), "Mono8")
    assert notes == ["This source has no exposure (ms) to set.", "The resolution is 320x800, not 320x900."]


def test_the_camera_streams_only_during_a_request():
    with open_camera("genicam:0", [VIKY]) as device:
        device.grab()
        assert not device._acquirer.is_acquiring()
        device.configure(Settings(pixel_format="Mono8", resolution=(200, 100)))
        assert device.grab().pixels.shape == (100, 200)


@pytest.mark.parametrize(
    ("source", "cti", "said"),
    [
        ("genicam:7", [VIKY], "no such camera.*genicam:0, genicam:1"),
        ("genicam:0", [], "no GenTL producer"),
        ("genicam:0", ["absent.cti"], "absent.cti: no such producer"),
    ],
)
def test_what_cannot_be_opened(source, cti, said):
    with pytest.raises(Refusal, match=said):
        open_camera(source, cti)


def test_a_busy_camera_is_named_and_is_free_afterwards():
    with open_camera("genicam:2", [VIKY]) as device:
        with pytest.raises(Refusal, match="genicam:2: the camera is in use"):
            open_camera("genicam:2", [VIKY])
        assert len(list_genicam([VIKY])[0]) == 3
        assert device.grab().bits == 8
    with pytest.raises(Refusal, match="It offers RGBa8, Mono8"):
        graticule.capture_frames("genicam:2", "out", cti=[VIKY], pixel_format="Mono12")


def unplug(timeout):
    raise gentl.IoException("gone")


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (lambda timeout: time.sleep(timeout + 0.01), "no frame came"),
        (lambda _: None, "incomplete"),
        (unplug, "stopped"),
    ],
)
def test_a_fault_keeps_the_frames_so_far(monkeypatch, fault, said):
    from harvesters.core import ImageAcquirer

    real, calls = ImageAcquirer.try_fetch, iter(range(9))

    def fetch(self, timeout, is_raw):
        return real(self, timeout=10, is_raw=is_raw) if next(calls) < 2 else fault(timeout)

    monkeypatch.setattr(ImageAcquirer, "try_fetch", fetch)
    with pytest.raises(Refusal, match=f"(?s){said}.*kept in out: 2"):
        graticule.capture_frames("genicam:0", "out", count=5, cti=[VIKY], timeout_s=0.5)
    assert len(json.loads(Path("out/manifest.json").read_text())["frames"]) == 2


def test_features_that_the_simulated_producer_lacks():
    def node(value, **facts):
        return SimpleNamespace(value=value, get_access_mode=lambda: genapi.EAccessMode.RW, **facts)

    sizes = {name: node(640, min=64, max=640, inc=16) for name in ("Width", "Height")}
    offsets = {name: node(0, min=0, max=512, inc=4) for name in ("OffsetX", "OffsetY")}
    nodes = SimpleNamespace(
        ExposureTimeAbs=node(100.0, min=20.0, max=1e6),
        ExposureAuto=node("Continuous", symbolics=("Off", "Continuous")),
        Gain=node(0.0, min=0.0, max=24.0),
        **sizes,
        **offsets,
    )
    Features(nodes).apply(Settings(exposure_ms=2.5, gain=30, region=(10, 8, 100, 128)))
    assert Features(nodes).settings() == Settings(2.5, 24.0, (8, 8, 96, 128), (96, 128))
    assert nodes.ExposureAuto.value == "Off"
