"""Titles, drafts, a laboratory's own marks and forms, and DCC XML."""

import json
import os
from pathlib import Path
from xml.etree import ElementTree

import docx
import openpyxl
import pytest
import xmlschema
from helpers import invoke, pdf_pages, pdf_text, write_files
from laboratory import write_job, write_lab

from graticule import Refusal, fill_form, issue_job, run_job, save_result, write_dcc, write_example_forms
from graticule.datasets import writing
from graticule.pipelines.registry import instrument

HOSTILE = "=1+1 <b>&{{ 7 }}"
NAMES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


def written(folder, lab_keys="", lang="zh", **job):
    write_lab(folder, lab_keys)
    result = run_job(write_job(folder, **job))
    save_result(result, folder / "out", lang)
    return folder / f"out/{result.certification.document}.pdf"


@pytest.mark.parametrize(
    ("job", "title"),
    [
        ({}, "检定证书"),
        ({"light_lx": 200}, "检定结果通知书"),
        ({"keys": 'verification = "in-use"'}, "检测报告"),
        ({"keys": 'verification = "in-use"', "light_lx": 200}, "检测报告"),
    ],
)
def test_the_title_fits_the_work(tmp_path, job, title):
    cover = "".join(pdf_pages(written(tmp_path, **job))[0].split())
    assert title in cover
    assert ("检定员" in cover) == (title != "检测报告")


def test_a_draft_says_so_on_every_page_and_the_run_says_what_it_lacks(tmp_path):
    assert all("草稿" in page for page in pdf_pages(written(tmp_path, serial="")))
    run = invoke("run", tmp_path / "job")
    assert (run.exit_code, "DRAFT, as it lacks its number (certificate.number), the serial" in run.output) == (0, True)
    assert "草稿" not in pdf_text(written(tmp_path, number="A-1"))


def test_a_certificate_states_its_rule_and_units_and_leaves_the_hashes_to_the_record(tmp_path):
    text = pdf_text(written(tmp_path, lang="en"))
    record, digest = (
        pdf_text(tmp_path / "out/record.pdf", ""),
        next(iter(run_job(tmp_path / "job").provenance.inputs.values())),
    )
    assert "Decision rule (JJF 1094)" in text
    assert "72.720 0.026 mm" in text  # 2 · √(0.02²/3 + 0.01²/3)
    assert (digest in record, digest in text.replace(" ", "")) == (True, False)
    assert "2;4.0;72.71" in record
    assert "illuminance_lx=[412,421,429,418,404]" in record


def test_two_languages_and_the_laboratorys_own_designation(tmp_path):
    text = pdf_text(written(tmp_path, 'bilingual = true\ndesignations.jjg1097 = "JJG(示) 9—2026"'), "")
    for words in ("检定证书VerificationCertificate", "JJG(示)9—2026", "合格Conforms", "判定规则", "Decisionrule"):
        assert words in text


@pytest.mark.parametrize(
    ("keys", "cause"), [('numbering = "JL{yaer}{n}"', "numbering"), ('logo = "lab.toml"', "no PNG")]
)
def test_faults_in_the_laboratorys_file_are_named(tmp_path, keys, cause):
    with pytest.raises(Refusal, match=cause):
        written(tmp_path, keys)


@pytest.mark.parametrize("fault", [Refusal("no", "否"), KeyboardInterrupt()], ids=["refused", "interrupted"])
def test_no_earlier_certificate_stays_on_top_after_a_broken_rerun(tmp_path, monkeypatch, fault):
    earlier, out = written(tmp_path, lang="en").read_bytes(), tmp_path / "out"
    assert invoke("run", tmp_path / "job", "-o", out).exit_code == 0
    assert not (out / "superseded").exists()

    def broken(*_, **__):
        assert not list(out.glob("*.pdf"))  # as a killed run would leave it
        raise fault

    monkeypatch.setattr("graticule.pipelines.registry.run_job", broken)
    assert invoke("run", tmp_path / "job", "-o", out).stderr.strip() in ("no", "Stopped.")
    assert not (out / "result.json").exists()
    assert (out / "superseded/1/certificate.pdf").read_bytes() == earlier


def test_on_a_full_disk_the_good_certificate_stays(tmp_path, monkeypatch):
    good = written(tmp_path)
    before = {path: path.read_bytes() for path in good.parent.iterdir()}

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing.os, "fsync", full)
    with pytest.raises(Refusal, match="No space"):
        written(tmp_path, serial="SN-2")
    assert {path: path.read_bytes() for path in good.parent.iterdir()} == before


def test_a_full_temporary_folder_does_not_lose_the_result(tmp_path, monkeypatch):
    def full(**_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("graticule.reports.typeset.tempfile.TemporaryDirectory", full)
    result = run_job(Path(__file__).parents[1] / "samples" / "job-1")
    with pytest.raises(Refusal, match="temporary folder"):
        save_result(result, tmp_path / "out")
    assert (tmp_path / "out" / "result.json").read_text(encoding="utf-8") == result.to_json()


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")
    write_lab(folder)
    write_example_forms(folder, "zh")
    issue_job(write_job(folder, customer=HOSTILE, number="A-1"), folder / "out")
    return folder


def test_the_word_example_is_filled(issued, tmp_path):
    assert (
        invoke(
            "export", "form", issued / "out", issued / "form.docx", "-o", tmp_path / "a.docx", "--lang", "zh"
        ).exit_code
        == 0
    )
    head, results = (
        [[cell.text for cell in row.cells] for row in own.rows] for own in docx.Document(tmp_path / "a.docx").tables
    )
    assert head[0] == ["编号", "A-1", "委托方", HOSTILE]
    assert ["视标尺寸 4.0", "72.720 mm", "0.026 mm (k = 2)", "-0.003 %", "±5 %", "合格"] in results


def test_the_excel_example_is_filled_and_its_foot_moves_down(issued, tmp_path):
    sheet = openpyxl.load_workbook(fill_form(issued / "out", issued / "form.xlsx", tmp_path / "a.xlsx", "zh")).active
    assert (sheet["E3"].value, sheet["E3"].data_type) == (HOSTILE, "s")
    assert ("视标尺寸 4.0", "72.720 mm") in [row[:2] for row in sheet.values]
    assert "核验员：乙" in sheet.cell(sheet.max_row, 1).value
    assert f"A{sheet.max_row}:F{sheet.max_row}" in map(str, sheet.merged_cells.ranges)
    assert sheet.cell(sheet.max_row - 2, 2).border.left.style == "thin"


def one_cell(folder, text):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = text
    workbook.save(folder / "form.xlsx")
    return folder / "form.xlsx"


@pytest.mark.parametrize(
    "text", ["{{ custmer }}", "{{ lab.__class__.__mro__ }}", "{{ 'a' * 9**99 }}", "{{ number.center(99) }}", "{{ open"]
)
def test_a_form_that_asks_for_more_than_fields_is_refused(issued, tmp_path, text):
    with pytest.raises(Refusal, match="cannot be filled"):
        fill_form(issued / "out", one_cell(tmp_path, text), tmp_path / "a.xlsx")
    assert not (tmp_path / "a.xlsx").exists()


def test_a_form_of_a_draft_says_so_and_leaves_blank_what_was_not_measured(tmp_path):
    written(tmp_path)
    form = one_cell(tmp_path, '{{ item["height/5.0"].value }}|{{ item["height/5.3"].value }}')
    sheet = openpyxl.load_workbook(fill_form(tmp_path / "out", form, tmp_path / "a.xlsx", "zh")).active
    assert (sheet["A1"].value, sheet.oddHeader.right.text) == ("7.270|", "草稿")
    with pytest.raises(Refusal, match="no drafts"):
        write_dcc(tmp_path / "out", tmp_path / "a.xml")


def test_an_edited_result_is_not_exported(issued, tmp_path):
    stored = json.loads((issued / "out/result.json").read_text(encoding="utf-8"))
    (tmp_path / "result.json").write_text(json.dumps(stored, indent=4), encoding="utf-8")
    write_dcc(tmp_path, tmp_path / "a.xml")
    stored["items"][1]["value"] += 0.01
    (tmp_path / "result.json").write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(Refusal, match="has been edited"):
        write_dcc(tmp_path, tmp_path / "a.xml")


def test_a_dcc_holds_each_value_with_its_unit_and_uncertainty(issued, tmp_path):
    root = ElementTree.parse(write_dcc(issued / "out", tmp_path / "a.xml"))
    assert root.findtext(".//dcc:uniqueIdentifier", namespaces=NAMES) == "A-1"
    assert root.findtext(".//dcc:customer/dcc:name/dcc:content", namespaces=NAMES) == HOSTILE
    height = root.find(".//dcc:result/dcc:name[dcc:content='Height 4.0']/..", NAMES)
    value, unit, U = (height.findtext(f".//si:{tag}", namespaces=NAMES) for tag in ("value", "unit", "uncertainty"))
    assert (float(value), unit, float(U)) == (72.72, r"\milli\metre", pytest.approx(0.0258, abs=1e-4))
    assert height.findtext(".//dcc:conformity", namespaces=NAMES) == "pass"


@pytest.mark.skipif("GRATICULE_DCC_SCHEMAS" not in os.environ, reason="the published schemas are not in the project")
@pytest.mark.parametrize("kind", ["eye-chart", "phoropter", "endoscope", "line-scale", "encoder"])
def test_a_dcc_is_valid_by_the_published_schema(tmp_path, kind):
    folder = Path(os.environ["GRATICULE_DCC_SCHEMAS"])
    files = {"https://ptb.de/si/v2.1.0/SI_Format.xsd": "SI_Format.xsd"}
    files["https://www.w3.org/TR/xmldsig-core/xmldsig-core-schema.xsd"] = "xmldsig-core-schema.xsd"
    schema = xmlschema.XMLSchema(
        folder / "dcc.xsd", uri_mapper={uri: str(folder / own) for uri, own in files.items()}, allow="local"
    )
    write_files(tmp_path, instrument(kind).demo_files())
    write_lab(tmp_path)
    head = (tmp_path / "job.toml").read_text(encoding="utf-8").partition("[certificate]")[0]
    (tmp_path / "job.toml").write_text(head + '\n[certificate]\nserial = "1"', encoding="utf-8")
    schema.validate(write_dcc(issue_job(tmp_path, tmp_path / "out").result, tmp_path / "a.xml"))
