import io
import re
import warnings
from itertools import combinations

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Annotation, Text
from shapely import affinity

import geo_siterisk as gs
from geo_siterisk.plot import fonts
from geo_siterisk.plot.canvas import png_bytes
from tests.plot.drawn import assessment_of

X, Y = 500_000, 4_400_000
SITE = shapely.box(X, Y, X + 1300, Y + 900)
HOT = (X + 300, Y + 650)
needs_chinese = pytest.mark.skipif(not fonts.chinese_font(), reason="needs a Chinese font")


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def pixels(figure):
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)


def colours_at(figure, points):
    """The colour that each site coordinate has on the page, in whichever panel shows it."""
    picture, found = pixels(figure), []
    for point in points:
        for ax in figure.axes:
            column, row = ax.images[0].get_transform().transform(point)
            if ax.bbox.contains(column, row):
                found.append(picture[int(row), int(column)])
    assert len(found) == len(points)
    return found


def is_warm(colour):
    return colour[0] > colour[2] + 40


def bare(assessment):
    assessment.results[0].samples = assessment.results[0].samples[:0]
    return assessment


@pytest.fixture(scope="module")
def plain():
    return assessment_of(SITE, HOT, 200, wells=60)


def test_colours_turn_warm_at_the_contour_and_in_the_right_place():
    figure = gs.plot_map(bare(assessment_of(SITE, HOT, 200)))
    points = [HOT, (HOT[0] + 188, HOT[1]), (HOT[0] + 212, HOT[1]), (HOT[0], Y + 250)]
    assert [is_warm(colour) for colour in colours_at(figure, points)] == [True, True, False, False]


def test_a_value_at_the_target_is_not_drawn_as_over_it():
    assessment = bare(assessment_of(SITE, HOT, 200))
    assessment.results[0].grids["concentration"].data[:] = 100
    assert not is_warm(colours_at(gs.plot_map(assessment), [HOT])[0])


def test_the_scale_bar_is_as_long_as_it_says(plain):
    (ax,) = gs.plot_map(plain).axes
    (label,) = [text for text in texts(ax) if re.fullmatch(r"[\d,]+ m", text)]
    halves = [box for box in ax.findobj(Rectangle) if box.get_height() == 0.05]
    on_page = sum(box.get_window_extent().width for box in halves)
    metre = np.diff(ax.transData.transform([(X, Y), (X + 1, Y + 1)]), axis=0)[0]
    assert on_page == pytest.approx(float(label[:-2].replace(",", "")) * metre[0])
    assert metre[0] == pytest.approx(metre[1])


def test_labels_cover_neither_each_other_nor_a_sample(plain):
    figure = gs.plot_map(plain)
    figure.canvas.draw()
    labels = figure.findobj(Annotation)
    boxes = [label.get_window_extent() for label in labels]
    wells = figure.axes[0].transData.transform(plain.results[0].samples.get_coordinates())
    assert len(labels) > 45 and "MW-1\n10,000" in texts(figure)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.count_contains(wells) for box in boxes)


def test_samples_differ_in_shape_or_fill_and_not_in_hue_alone(plain):
    legend = gs.plot_map(plain).axes[0].get_legend()
    symbols = dict(zip(texts(legend), legend.legend_handles, strict=True))
    assert symbols["Over the target"].get_marker() != symbols["Detected"].get_marker()
    assert to_rgb(symbols["Not detected"].get_markerfacecolor()) == (1, 1, 1)
    assert max(to_rgb(symbols["Detected"].get_markerfacecolor())) < 0.2


def test_an_open_area_reads_at_least(plain):
    assert "125,462 m² over the target" in " ".join(texts(gs.plot_map(plain)))
    assert "at least" not in " ".join(texts(gs.plot_map(plain)))
    on_edge = assessment_of(SITE, (X, Y + 450), 200)
    assert "at least 62,731 m² over the target" in " ".join(texts(gs.plot_map(on_edge)))


@pytest.mark.parametrize("angle", [0, 60, 90])
def test_a_strip_is_cut_into_panels_that_are_tall_enough_to_read(angle):
    def turned(shape):
        return affinity.rotate(shape, angle, origin=(X, Y))

    hot, far = (turned(shapely.Point(X + along, Y + 10)).coords[0] for along in (200, 900))
    strip = turned(shapely.box(X, Y, X + 1084, Y + 20))
    figure = gs.plot_map(bare(assessment_of(strip, hot, 90, cells=400)))
    assert len(figure.axes) == 4
    assert [is_warm(colour) for colour in colours_at(figure, [hot, far])] == [True, False]
    (north,) = [text for text in figure.findobj(Text) if text.get_text() == "N"]
    arrow = np.diff(north.get_transform().transform([(0, 0), (0, 1)]), axis=0)[0]
    ground = np.diff(
        figure.axes[0].images[0].get_transform().transform([(X, Y), (X, Y + 1)]), axis=0
    )
    assert arrow / np.hypot(*arrow) == pytest.approx(ground[0] / np.hypot(*ground[0]), abs=1e-6)


def test_a_large_lazy_grid_is_thinned_and_a_crowd_of_samples_too():
    pytest.importorskip("dask")
    region = shapely.box(X, Y, X + 40_000, Y + 40_000)
    assessment = assessment_of(region, (X + 9000, Y + 30_000), 4000, wells=21_000, cells=1600)
    result = assessment.results[0]
    result.grids = result.grids.chunk(500)
    figure = gs.plot_map(assessment)
    assert figure.axes[0].images[0].get_array().shape == (800, 800)
    assert "Only samples over the target are marked" in " ".join(texts(figure))
    assert "5 km" in texts(figure)


def test_names_are_never_read_as_mathtext_whatever_the_users_settings():
    names = [r"$\frac{a$", "$x^2$", "50% & more", "12"]
    with matplotlib.rc_context({"text.usetex": True}):
        figure = gs.plot_map(assessment_of(SITE, HOT, 200, wells=4, names=names))
        png_bytes(figure, 50)
    labels = [label.get_text().split("\n")[0] for label in figure.findobj(Annotation)]
    assert sorted(labels) == sorted([*names[:3], "#12"])


@needs_chinese
def test_chinese_names_draw_in_an_english_map():
    figure = gs.plot_map(assessment_of(SITE, HOT, 200, wells=2, names=["监测井", "西区"]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of each glyph that no font has.
        figure.savefig(io.BytesIO(), dpi=50)
    assert "监测井\n10,000" in texts(figure)


@needs_chinese
def test_a_chinese_map_has_no_english(plain):
    words = re.findall("[a-z]{3,}", " ".join(texts(gs.plot_map(plain, language="zh"))))
    assert words == ["est", "site"]  # of the site's name


def test_without_a_chinese_font_the_map_is_english_and_says_why(plain, monkeypatch):
    monkeypatch.setattr(fonts, "chinese_font", lambda: None)
    fonts.warn_of_missing_font.cache_clear()
    with pytest.warns(gs.SiteRiskWarning, match="No Chinese font.*fonts-noto-cjk"):
        assert "Benzene in groundwater" in texts(gs.plot_map(plain, language="zh"))


def test_a_map_shows_in_jupyter_and_leaves_matplotlib_as_it_was(plain):
    before = dict(matplotlib.rcParams.copy().items())
    figure = gs.plot_map(plain, "Benzene")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.canvas.manager is None
    assert dict(matplotlib.rcParams.copy().items()) == before


def test_a_map_goes_into_the_users_axes_and_leaves_their_other_text_alone(plain):
    figure = Figure(figsize=(12, 5), layout="constrained")
    left, right = figure.subplots(1, 2)
    title = right.set_title("$x^2$")
    assert gs.plot_map(plain, ax=left, bounds=(X, Y + 400, X + 600, Y + 900)) is figure
    figure.savefig(io.BytesIO(), dpi=40)
    assert title.get_parse_math() and left.images
    assert X + 600 <= left.get_xlim()[1] < X + 700


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"result": "toluene"}, "Choose from groundwater_benzene"),
        ({"variable": "risk"}, "Choose a variable from remediation, concentration"),
        ({"language": "fr"}, "Choose en or zh"),
        ({"bounds": (1, 1, 0, 0)}, "xmin, ymin, xmax, ymax"),
    ],
)
def test_a_wrong_argument_gets_the_choices(plain, arguments, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        gs.plot_map(plain, **arguments)
