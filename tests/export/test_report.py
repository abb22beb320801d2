import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile

import hyperscope as hs
from hyperscope.engine.analysis.result import describe_estimate
from hyperscope.engine.base.progress import Cancelled
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.datasets.from_fields import field_dataset, with_fields
from hyperscope.engine.datasets.from_images import remove_point
from hyperscope.engine.export import report
from hyperscope.engine.export.methods import methods_paragraph
from hyperscope.engine.export.script import python_script
from hyperscope.engine.export.summary import settings_lines
from hyperscope.engine.session import Sample, load
from tests.export.samples import HOSTILE, analysed, image, movie, still

OLD_SESSION = Path(__file__).parents[1] / "session" / "fixtures" / "version-1.h5"
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")


def words_of(path):
    """Each word with its box in points, as poppler reads them."""
    page = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, check=True).stdout.decode()
    found = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>', page)
    return [(word, *map(float, box)) for *box, word in found]


@needs_poppler
def test_a_report_holds_everything_inside_its_margins(tmp_path):
    first = replace(movie(), condition="warm")
    warnings = tuple(Notice(f"w{i}", "Long words. " * 25 + "W" * 150 + f" end{i}") for i in range(15))
    first = replace(
        first, data=replace(first.data, name=HOSTILE * 9), result=replace(first.result, warnings=warnings)
    )
    second = replace(image(tmp_path), condition="cold")
    report.write_report([first, second, Sample(second.data)], tmp_path / "r.pdf")
    words = words_of(tmp_path / "r.pdf")
    text = " ".join(word for word, *_ in words)
    expected = ["cold minus warm", "C(j)", "S(k)", "α over time", "Settings", "2407.16797", "not analysed"]
    expected += [f"end{i}" for i in range(15)] + [describe_estimate(s.result, 0.95) for s in (first, second)]
    assert [phrase for phrase in expected if phrase not in text] == []
    assert [w for w in words if not (w[1] > 30 and w[2] > 30 and w[3] < 565 and w[4] < 825)] == []


@needs_poppler
def test_a_window_too_thin_for_the_classical_views_is_reported(tmp_path, monkeypatch):
    def refuse(*_):
        raise hs.InputError("Too narrow.")

    monkeypatch.setattr(report, "views_of", refuse)
    samples = [still("poisson", 3000, dimension=d, confidence=None) for d in (1, 3)]
    report.write_report(samples, tmp_path / "r.pdf")
    assert [word for word, *_ in words_of(tmp_path / "r.pdf")].count("narrow.") == 2


def test_a_cancelled_report_leaves_the_old_file(tmp_path):
    def cancel(fraction):
        if fraction > 0.2:
            raise Cancelled

    (tmp_path / "r.pdf").write_text("old")
    with pytest.raises(Cancelled):
        report.write_report([still()], tmp_path / "r.pdf", cancel)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_methods_say_what_was_done_and_nothing_else(tmp_path):
    plain = methods_paragraph(still())
    assert "tiled estimator" in plain and "not in that paper" in plain and "arXiv:2407.16797" in plain
    assert not any(word in plain for word in ("Σ_R", "frames", "masked", "Crocker", "weighted", "by hand"))
    assert "checked by simulation" in plain and "posterior" not in plain
    centred = methods_paragraph(still(method="centred", j_min=0.5))
    assert all(words in centred for words in ("Σ_R", "not bias", "set by hand"))
    assert "generalised" not in centred and "automatic" not in centred
    assert "5 of the 6 frames" in methods_paragraph(movie(first_frame=1))
    assert "interval" not in methods_paragraph(still(confidence=None))
    data = remove_point(image(tmp_path).data, 0, (50, 50))
    detected = methods_paragraph(analysed(data, masked=(hs.Ball((20, 20), 6),), weights="mass"))
    assert all(words in detected for words in ("Crocker", "1 removed", "1 masked place", "“mass”"))


def test_the_methods_name_a_fields_channel_and_crop(tmp_path):
    pixels = np.random.default_rng(0).integers(50, 200, (2, 60, 60), np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", pixels, imagej=True, metadata={"axes": "CYX"})
    data = hs.read(tmp_path / "a.tif", field=True, channel=1, crop=(5, 55, 0, 50))
    text = methods_paragraph(Sample(data, result=hs.estimate(data)))
    assert "Channel 1 was used. The images were cropped to x from 5 to 55" in text


def test_an_old_result_is_not_put_down_to_this_version():
    sample = next(each for each in load(OLD_SESSION).samples if each.result)
    assert "with an earlier version of Hyperscope" in methods_paragraph(sample)
    assert "from an earlier estimator" in python_script(sample, str(OLD_SESSION))


def test_settings_may_be_numpy_numbers():
    assert "j_min = 0.5" in "".join(settings_lines(still(n=400, j_min=np.float64(0.5))))


@needs_poppler
def test_a_session_that_holds_one_image_of_a_field_is_reported(tmp_path):
    noise = [hs.Field(each) for each in np.random.default_rng(0).normal(size=(2, 48, 48))]
    sample = analysed(field_dataset(noise), first_frame=1)
    data = with_fields(sample.data, replace(sample.data.fields, held={0: noise[0].values}))
    report.write_report([replace(sample, data=data)], tmp_path / "r.pdf")
    assert "does not hold frame 1" in " ".join(word for word, *_ in words_of(tmp_path / "r.pdf"))
