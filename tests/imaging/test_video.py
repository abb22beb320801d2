"""Frame n of a video is always the same frame."""

import gc
from concurrent.futures import ThreadPoolExecutor

import av
import numpy as np
import pytest

from hyperscope.engine.pictures import source
from hyperscope.engine.pictures.formats import video
from hyperscope.engine.pictures.source import open_images
from tests.imaging.scenes import write_video

LENGTH = 60
SHORT_GROUPS = {"g": "12", "bf": "2"}
STAMPS = np.cumsum(np.random.default_rng(0).integers(5, 200, LENGTH))
VIDEOS = {
    "h264.mp4": {"options": SHORT_GROUPS},
    "variable.mp4": {"options": SHORT_GROUPS, "stamps": STAMPS},
    "open-groups.mkv": {"options": {"x264-params": "keyint=12:open-gop=1:scenecut=0"}},
    "h264.avi": {"options": SHORT_GROUPS},
    "h264.mov": {"options": SHORT_GROUPS},
    "mpeg4.avi": {"codec": "mpeg4", "options": SHORT_GROUPS},
    "mjpeg.avi": {"codec": "mjpeg", "pixel_format": "yuvj420p"},
    "raw.avi": {"codec": "rawvideo", "pixel_format": "bgr24"},
    "grey.avi": {"codec": "ffv1", "pixel_format": "gray"},
    "mpeg2.mpg": {"codec": "mpeg2video", "options": SHORT_GROUPS},
}


def moving_bar():
    images = np.full((LENGTH, 50, 70), 60, dtype=np.uint8)
    for index, image in enumerate(images):
        image[10:, index : index + 5] = 220
    return images


def decoded(path):
    with av.open(str(path)) as container:
        return [frame.to_ndarray(format="rgb24")[..., 1] for frame in container.decode(video=0)]


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setattr(source, "_CACHE_BYTES", 0)


@pytest.mark.parametrize("name", VIDEOS)
def test_any_order_gives_the_frames_of_plain_decoding(tmp_path, name):
    path = write_video(tmp_path / name, moving_bar(), **VIDEOS[name])
    movie, expected = open_images([path]), decoded(path)
    assert (len(movie), movie.warnings) == (LENGTH, ())
    order = np.random.default_rng(0).permutation(LENGTH).tolist()
    channel = movie.n_channels // 2
    with ThreadPoolExecutor(3) as pool:
        walks = [range(LENGTH), range(1, LENGTH, 2), order]
        results = pool.map(lambda walk: [(i, movie.image(i, channel)) for i in walk], walks)
    for index, image in (pair for result in results for pair in result):
        np.testing.assert_array_equal(image, expected[index])
        assert np.flatnonzero(image[30] > 140)[0] == index


@pytest.mark.parametrize("name", [name for name in VIDEOS if not name.endswith(".mpg")])
def test_a_seek_does_not_decode_from_the_start(tmp_path, monkeypatch, name):
    movie = open_images([write_video(tmp_path / name, moving_bar(), **VIDEOS[name])])
    decode, seen = video.decode, []
    monkeypatch.setattr(video, "decode", lambda *given: (seen.append(1) or f for f in decode(*given)))
    movie.image(LENGTH - 3)
    assert 0 < len(seen) < 30


@pytest.mark.parametrize("pixel_format", ["yuv420p", "yuv444p"])
def test_colours_keep_their_order(tmp_path, pixel_format):
    image = np.full((32, 48, 3), (200, 120, 40), np.uint8)
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        stream = container.add_stream("ffv1", 25, width=48, height=32, pix_fmt=pixel_format)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(image, format="rgb24")) + stream.encode(None))
    movie = open_images([tmp_path / "a.mkv"])
    assert [movie.image(0, channel).mean() for channel in (0, 1, 2, None)] == pytest.approx(
        [200, 120, 40, 120], abs=3
    )


def test_a_movie_of_many_files_holds_few_pictures(tmp_path):
    def n_pictures():
        gc.collect()
        return sum(type(thing) is av.VideoFrame for thing in gc.get_objects())

    paths = [write_video(tmp_path / f"{n}.avi", moving_bar()[:12], "mpeg4") for n in range(20)]
    before, movie = n_pictures(), open_images(paths)
    assert [np.flatnonzero(movie.image(index)[30] > 140)[0] for index in range(240)] == [*range(12)] * 20
    assert n_pictures() - before < 100


def test_times_are_those_of_the_file(tmp_path):
    movie = open_images([write_video(tmp_path / "a.mp4", moving_bar(), stamps=STAMPS)])
    np.testing.assert_allclose(movie.times, (STAMPS - STAMPS[0]) / 1000)
    movie = open_images([write_video(tmp_path / "a.avi", moving_bar())])
    np.testing.assert_allclose(movie.times, np.arange(LENGTH) / 25)


def test_tags_that_are_not_utf8(tmp_path):
    path = write_video(tmp_path / "old.avi", moving_bar(), "mpeg4")
    assert b"Lavf" in path.read_bytes()  # the tag that names the software
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"\xb5avf"))
    assert len(open_images([path])) == LENGTH


def test_16_bit_video_keeps_its_depth(tmp_path):
    image = np.arange(600, dtype=np.uint16).reshape(20, 30)
    with av.open(str(tmp_path / "a.mkv"), "w") as container:
        stream = container.add_stream("ffv1", 25, width=30, height=20, pix_fmt="gray16le")
        container.mux(
            stream.encode(av.VideoFrame.from_ndarray(image, format="gray16le")) + stream.encode(None)
        )
    np.testing.assert_array_equal(open_images([tmp_path / "a.mkv"]).image(0), image)


@pytest.mark.parametrize("name", ["mjpeg.avi", "h264.mp4", "open-groups.mkv"])
def test_a_cut_off_video_gives_the_frames_it_has(tmp_path, name):
    images = np.random.default_rng(0).integers(0, 255, (LENGTH, 50, 70))
    path = tmp_path / name
    write_video(path, images, **VIDEOS[name], muxing={"movflags": "faststart"} if "mp4" in name else None)
    whole = decoded(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    movie = open_images([path])
    assert 15 < len(movie) < 40
    assert [notice.code for notice in movie.warnings] == ["truncated"]
    np.testing.assert_array_equal(movie.image(14, 1), whole[14])


@pytest.mark.parametrize("name", ["h264.mp4", "mpeg4.avi"])
def test_a_damaged_video_is_the_same_on_any_number_of_cores(tmp_path, monkeypatch, name):
    path = write_video(
        tmp_path / name, np.random.default_rng(0).integers(0, 255, (30, 50, 70)), **VIDEOS[name]
    )
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 3000] = bytes(3000)
    path.write_bytes(content)
    movies = []
    for cores in (1, 4):
        monkeypatch.setattr(video, "core_count", lambda cores=cores: cores)
        movie = open_images([path])
        assert [notice.code for notice in movie.warnings] == ["truncated"]
        movies.append([movie.image(index) for index in range(len(movie))])
    np.testing.assert_array_equal(*movies)


def test_frames_asked_for_a_little_out_of_order_are_decoded_once(tmp_path, monkeypatch):
    movie, decode, count = open_images([write_video(tmp_path / "bar.mp4", moving_bar())]), video.decode, []
    movie.image(21)
    monkeypatch.setattr(video, "decode", lambda *given: count.append(given) or decode(*given))
    for index in range(22, LENGTH):
        assert np.flatnonzero(movie.image(index ^ 1)[30] > 140)[0] == index ^ 1
    assert not count
