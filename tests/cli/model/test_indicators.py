import math

import pytest

from tests.support.commands import radiowatch

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DESIGN = "--mtbf 10000h --mttr 30m --maintenance 20h --cycles 16"


def calculate(options=""):
    return radiowatch("model", "indicators", *f"{DESIGN} {options}".split())


def test_json_gives_the_moments_and_quantiles_of_each_indicator():
    figures = calculate("--format json").json()
    kd = figures["downtime_ratio"]
    assert (kd["mean"], kd["variance"], kd["upper"]) == pytest.approx(
        (5.3330e-5, 3.9355e-10, 9.0216e-5), rel=1e-4, abs=0
    )
    assert kd["delta_variance"] == pytest.approx(4.999e-9 / 16, rel=1e-3, abs=0)
    assert figures["utilization"]["mean"] == pytest.approx(0.99782, abs=1e-5)
    assert figures["availability"]["mean"] == pytest.approx(1 - kd["mean"], abs=1e-12)
    assert figures["mtbf_seconds"]["deviation"] == pytest.approx(2500 * 3600)


def test_the_table_shows_the_digits_after_the_nines_and_mtbf_in_hours():
    rows = {line.split()[0]: line.split() for line in calculate().out.splitlines() if line.strip()}
    assert rows["availability"][1] == "0.99994667"
    assert rows["MTBF,"][2:5] == ["10000", "6.25e+06", "2500"]


@pytest.mark.parametrize(
    ("options", "indicator", "figure", "expected"),
    [
        ("--growth 0.5 --from-cycle 11", "downtime_ratio", "mean", 6.93e-5),
        ("--mtbf 100h --cycles 5 --interval 5h", "failure_free", "mean", 0.940002),
        ("--up-times normal --down-times normal --cv 0.2", "mtbf_seconds", "deviation", 500 * 3600),
        ("--up-times gamma --shape 4", "mtbf_seconds", "deviation", 1250 * 3600),
        ("--up-times weibull --shape 0.5", "mtbf_seconds", "deviation", 2500 * 3600 * math.sqrt(5)),
        ("--up-times lognormal --shape 1", "mtbf_seconds", "deviation", 2500 * 3600 * math.sqrt(math.e - 1)),
        ("--down-times constant --maintenance 0", "downtime_ratio", "mean", 5e-5 * 16 / 15),
        # Next to no failures before the onset, and a Rayleigh time after it.
        ("--mtbf 1e9h --cycles 1 --slope 2e-4 --onset 50h", "mtbf_seconds", "mean", 138.62 * 3600),
    ],
)
def test_each_option_reaches_its_model(options, indicator, figure, expected):
    assert calculate(f"{options} --format json").json()[indicator][figure] == pytest.approx(
        expected, rel=1e-3
    )


def test_a_plot_has_a_panel_for_each_indicator(tmp_path):
    assert calculate(f"--interval 15s --plot {tmp_path / 'densities.svg'}").status == 0
    assert (tmp_path / "densities.svg").read_text(encoding="utf-8").count('id="axes_') == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mtbf 10000", "--mtbf: '10000' is not a duration"),
        ("--mtbf -5h", "--mtbf: '-5h' is not a duration"),
        ("--mttr 0", "--mttr must be at least"),
        ("--cycles 0", "cycles must be a whole number from 1"),
        ("--probability 90", "--probability must be above 0"),
        ("--up-times normal", "normal times need --cv"),
        ("--cv 0.2", "--cv needs normal times"),
        ("--down-times normal --cv 0.5", "--cv must be from"),
        ("--up-times weibull --shape nan", "--shape must be from"),
        ("--growth -1", "--growth must be from 0"),
        ("--growth 1e300", "--growth must be from 0"),
        ("--growth 1 --slope 1", "--growth needs"),
        ("--slope -1", "--slope must be from"),
        ("--onset 5h", "--onset needs --slope"),
        ("--plot /no/such/folder/densities.png", "cannot write the plot"),
    ],
)
def test_impossible_parameters_get_a_plain_message_and_no_result(options, message):
    result = calculate(options)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
