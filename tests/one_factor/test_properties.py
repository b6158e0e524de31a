"""What must hold for every method, on seeded random cases."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import quad, simpson
from scipy.stats import norm

from tests.one_factor.cases import CASES
from xlcva import InputError
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.intensity.calibration import fit_intensity
from xlcva.intensity.cir import CIR
from xlcva.intensity.model_curve import ModelCurve
from xlcva.intensity.ou import OU
from xlcva.one_factor.correlation import CorrelationCurve
from xlcva.one_factor.cva import cva, cva_ladder, epe, independent_cva
from xlcva.one_factor.exposures.brownian import ForwardExposure
from xlcva.one_factor.exposures.brownian_bridge import SwapExposure
from xlcva.one_factor.exposures.mean_reverting import OUExposure
from xlcva.one_factor.methods.monte_carlo import MonteCarlo

QUICK_MC = MonteCarlo(paths=2000, step=0.1)
every_method = pytest.mark.parametrize("method", ["exact", "wwm", "copula", QUICK_MC], ids=str)
curves = st.lists(st.floats(0.002, 0.2), min_size=3, max_size=3).map(lambda h: HazardCurve([1, 4, 9], h))
volatilities, maturities, values = st.floats(0.01, 0.2), st.floats(0.1, 12), st.floats(-0.01, 0.05)
exposures = st.one_of(
    st.builds(ForwardExposure, volatilities, maturities, values),
    st.builds(SwapExposure, volatilities, maturities, st.floats(0, 0.002), values),
    st.builds(OUExposure, volatilities, maturities, st.floats(0, 1), values, values),
)
few = settings(max_examples=15)


@every_method
@few
@given(exposures, curves)
def test_all_methods_meet_at_no_correlation_and_part_in_order(method, exposure, curve):
    low, zero, high = cva_ladder(exposure, curve, fit_intensity(curve, 0.5), [-0.3, 0, 0.3], method=method)
    assert zero.value == pytest.approx(independent_cva(exposure, curve), rel=1e-5)
    if method != "copula":  # A late default is right-way under the copula, so it keeps no order.
        assert low.value < zero.value < high.value or curve.cumulative_hazard(exposure.maturity) > 0.5


@pytest.mark.slow
@every_method
@few
@given(exposures, curves, st.floats(-0.9, 0.9), st.floats(1e-3, 1e9), st.floats(0, 0.95))
def test_cva_scales_with_notional_and_loss_given_default(method, exposure, curve, rho, notional, recovery):
    model = fit_intensity(curve, 0.4)
    unit = cva(exposure, curve, model, rho, method=method, recovery=0).value
    scaled = cva(replace(exposure, notional=notional), curve, model, rho, method=method, recovery=recovery)
    assert scaled.value == pytest.approx(unit * notional * (1 - recovery), rel=2e-6)


@every_method
def test_a_flat_correlation_curve_is_that_correlation(method):
    deal = CASES["steep"][:3]
    flat = cva(*deal, CorrelationCurve([2, 3], [0.6, 0.6]), method=method)
    assert flat.value == pytest.approx(cva(*deal, 0.6, method=method).value, rel=1e-4)


def test_a_correlation_that_varies_agrees_across_methods():
    deal, rho = CASES["set1-swap"][:3], CorrelationCurve([1.3, 6.0, 15.0], [0.9, -0.2, 0.5])
    exact, simulated = cva(*deal, rho).value, cva(*deal, rho, method=MonteCarlo(paths=20_000, step=0.02))
    assert abs(simulated.value - exact) < 4 * simulated.error
    assert cva(*deal, rho, method="wwm").value == pytest.approx(exact, rel=0.02)
    assert abs(exact / independent_cva(*deal[:2]) - 1) > 0.02


def test_the_wrong_way_measure_meets_its_double_integral_under_a_varying_correlation():
    exposure, curve, model = CASES["steep"][:3]
    rho, t, intensity = CorrelationCurve([2.5, 10], [0.8, -0.3]), 7.0, model.fit_to_curve(curve)

    def drift(s):
        return (
            (0.8 if s <= 2.5 else -0.3)
            * 0.02
            * (10 - t)
            / (10 - s)
            * intensity.drift(np.array(s), np.array(t))
        )

    mean, stdev = 0.001 * t * (10 - t) + quad(drift, 0, t, points=[1, 2, 2.5, 3, 5])[0], 0.02 * 2.1**0.5
    expected = stdev * norm.pdf(mean / stdev) + mean * norm.cdf(mean / stdev)
    assert epe(exposure, curve, model, rho, t, method="wwm") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ["exact", "wwm", "copula", MonteCarlo(paths=40_000)], ids=str)
def test_the_epe_profile_integrates_to_the_cva(method):
    exposure, curve, model = CASES["set2-forward"][:3]
    discount, root = DiscountCurve([1, 2], [0.02, 0.05]), np.linspace(0, 3**0.5, 81)
    t = root**2
    profile = epe(exposure, curve, model, 0.6, t, method=method, discount=discount)
    total = 0.6 * simpson(profile * curve.hazard(t) * curve.survival(t) * 2 * root, x=root)
    price = cva(exposure, curve, model, 0.6, method=method, discount=discount)
    assert abs(total - price.value) < 2e-4 * total + 4 * price.error


@every_method
def test_epe_today_after_maturity_and_with_no_default_risk(method):
    curve, exposure = HazardCurve([1, 5], [0.0, 0.02]), SwapExposure(0.02, 5, value=0.01)
    model, when = fit_intensity(curve, 0.5), [0, 0.5, 3, 5, 6]
    profile = epe(exposure, curve, model, 0.5, when, method=method)
    independent = epe(exposure, curve, None, 0, when, method="independent")
    assert profile[[0, 1, 3, 4]].tolist() == [0.01, independent[1], 0, 0]
    assert profile[2] > 1.05 * independent[2]


@pytest.mark.parametrize("hazards", [[0.0, 0.02, 0.03], [0.02, 0.0, 0.03], [0.02, 0.03, 0.0]])
def test_a_stretch_with_no_default_risk_is_priced(hazards):
    curve, exposure = HazardCurve([1, 3, 5], hazards), ForwardExposure(0.08, 5)
    deal = exposure, curve, fit_intensity(curve, 0.5), 0.5
    exact, simulated = cva(*deal).value, cva(*deal, method=MonteCarlo(paths=20_000))
    assert abs(simulated.value - exact) < 4 * simulated.error
    assert cva(*deal, method="wwm").value == pytest.approx(exact, rel=0.1)


@every_method
def test_no_default_risk_or_no_exposure_costs_nothing(method):
    model = CIR(0.01, 0.3, 0.01, 0.05)
    assert cva(ForwardExposure(0.08, 5), HazardCurve.flat(0), model, 0.5, method=method).value == 0
    assert cva(ForwardExposure(0, 5, -0.1), HazardCurve.flat(0.02), model, 0.5, method=method).value == 0


@pytest.mark.parametrize("hazard", [1e-6, 0.02, 5.0, 50.0])
def test_the_independent_price_meets_its_closed_form_at_any_hazard_rate(hazard):
    from scipy.special import gammainc

    expected = 0.08 / (2 * np.pi) ** 0.5 * np.pi**0.5 / 2 * gammainc(1.5, hazard * 30) / hazard**0.5
    found = independent_cva(ForwardExposure(0.08, 30), HazardCurve.of_any_size([30], [hazard]), recovery=0)
    assert found == pytest.approx(expected, rel=1e-7)


def test_a_hazard_rate_too_high_to_integrate_is_refused():
    with pytest.raises(InputError, match="hazard rate is so high"):
        independent_cva(ForwardExposure(0.08, 30), HazardCurve.of_any_size([30], [1e9]))


def test_a_measure_that_does_not_exist_is_refused_with_its_date():
    model = OU(0.01, 0.1, 0.01, 0.05)
    with pytest.raises(InputError, match=r"negative at 3\.\d+ years.*measure does not exist"):
        cva(ForwardExposure(0.08, 5), ModelCurve(model), model, 0.5, method="wwm")
