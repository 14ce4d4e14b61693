from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import kcor
from kcor.report.words.windows import spans
from tests.report.cases import CASES, analysis_of, trial
from tests.report.driving import squeezed
from tests.report.long_names import ARMS, REGIONS, named_analysis


def panels(figure):
    return {axes.get_title("left"): axes for axes in figure.axes}


def test_a_figure_draws_the_chosen_comparison():
    analysis = analysis_of("registry")
    drawn = panels(analysis.plot(stratum="1950-1959", cohort=1, enrollment="2020-45"))
    key = "enrollment == '2020-45' and stratum == '1950-1959' and cohort == '1'"
    curve, hazards = analysis.kcor.query(key), analysis.hazards.query(key)
    expected = {
        "Change since the first weeks (anchored KCOR)": curve.kcor_anchored,
        "Level (KCOR)": curve.kcor,
        "Hazard: observed (dots), fitted": hazards.hazard,
    }
    for title, values in expected.items():
        np.testing.assert_array_equal(drawn[title].lines[0].get_ydata(), values)


@pytest.mark.parametrize(
    ("labels", "title"),
    [
        ({}, "Cohort 1 against cohort 0, pooled over 3 strata, enrolled 2021-24"),
        (
            {"cohort": "2", "enrollment": "2020-45"},
            "cohort 0, pooled over 3 strata, enrolled 2020-45",
        ),
        (
            {"stratum": "1930-1939"},
            "Cohort 1 against cohort 0, stratum 1930-1939, enrolled 2021-24",
        ),
        ({"stratum": "all"}, "all strata mixed"),
    ],
)
def test_what_is_not_chosen_is_the_pool_with_the_most_events(labels, title):
    assert title in " ".join(analysis_of("registry").plot(**labels).get_suptitle().split())


def test_a_wrong_label_names_those_that_exist():
    message = (
        "no comparison with enrollment='2020-45' has stratum='1940'; "
        "choose from '1930-1939', '1940-1949', '1950-1959', 'all', 'pooled'"
    )
    with pytest.raises(kcor.InputError, match=message):
        analysis_of("registry").plot(enrollment="2020-45", stratum="1940")


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_a_bare_call_draws_every_kind_of_analysis(case):
    figure = analysis_of(case).plot()
    assert ("Level (KCOR)" in panels(figure)) == analysis_of(case).kcor.kcor.notna().any()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("paired, binned", [("skip", 0, 2), ("anchor", 3, 6), ("quiet", 23, 54)]),
        ("slope, no bootstrap", [("anchor", 0, 3), ("quiet", 20, 55)]),
        (
            "v7, wave",
            [
                ("skip", 0, 1),
                ("anchor", 2, 5),
                ("quiet", 20, 30),
                ("quiet", 40, 55),
                ("wave", 10, 19),
            ],
        ),
    ],
)
def test_the_windows_are_the_rows_that_the_fit_used(case, expected):
    assert spans(analysis_of(case)._result.schedules["2020-45"]) == expected


def test_the_numbers_at_risk_are_the_people_still_followed():
    people, level = trial(), panels(analysis_of("trial").plot())["Level (KCOR)"]
    expected = []
    for arm, name in (("aspirin", '"aspirin"'), ("usual care", '"usual care"')):
        days = people.days[people.arm == arm]
        expected += [
            f"At risk, cohort {name}",
            *(f"{(days >= 7 * t).sum():,}" for t in level.get_xticks()),
        ]
    assert [text.get_text() for text in level.texts] == expected
    assert 25 < level.get_xlim()[1] < 40 < level.lines[0].get_xdata().max()


def test_one_chart_is_drawn_on_the_caller_s_axes():
    analysis, figure = analysis_of("registry"), Figure()
    left, right = figure.subplots(1, 2)
    pool = analysis.comparisons.query("stratum == 'pooled' and cohort == '1'").iloc[-1]
    assert analysis.plot(ax=left) is analysis.plot(ax=right, chart="risks") is figure
    assert figure.axes == [left, right]
    assert left.lines[0].get_ydata()[-1] == pool.kcor
    assert [line.get_ydata()[-1] for line in right.lines[:2]] == [pool.risk, pool.reference_risk]
    assert len(analysis.plot(chart="change").axes) == 1
    with pytest.raises(kcor.InputError, match="no chart='hazards'; choose from 'level'"):
        analysis.plot(ax=left, chart="hazards")
    with pytest.raises(kcor.InputError, match="one Axes of Matplotlib, not ndarray"):
        analysis.plot(ax=Figure().subplots(1, 2))


@pytest.mark.parametrize("on_own_axes", [False, True])
def test_long_names_are_whole_and_within_the_figure(on_own_axes):
    own = Figure((3.2, 4), layout="constrained").subplots()
    where = {"ax": own, "chart": "risks"} if on_own_axes else {}
    figure = named_analysis().plot(cohort=ARMS["2"], stratum=REGIONS[0], **where)
    figure.draw_without_rendering()
    texts = [text for text in figure.findobj(Text) if "_ŘÍZENÉ_" in squeezed(text.get_text())]
    texts += [text for text in figure.findobj(Text) if "řízené" in text.get_text()]
    assert len(texts) >= 4
    for text in texts:
        assert any(squeezed(name) in squeezed(text.get_text()) for name in ARMS.values())
    for part in (*texts, *figure.legends):
        assert all(figure.bbox.contains(*corner) for corner in part.get_window_extent().corners())
    boxes = [text.get_window_extent() for text in set(texts)]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
