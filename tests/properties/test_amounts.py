"""Typed amounts and their units. Expected values follow from the definitions of the units (NIST SP 811, B.8)."""

import subprocess
import sys

import pytest
from pytest import approx

from fluidfit import InputError
from fluidfit.properties import units
from fluidfit.properties.amounts import Amount, read_amount, read_percentage, read_uncertainty, read_unit
from fluidfit.properties.quantities import QUANTITIES, Property


@pytest.fixture
def add_property(monkeypatch):
    """Add a record of a made-up property with this unit, and return its name."""

    def forget_units():
        for function in (units.conversion, units.is_unit_of, units.is_familiar, units._units_of_known_quantities):
            function.cache_clear()

    def add(si_unit, **fields):
        record = Property("made_up", "made_up", si_unit, si_unit, 1.0, "z", routine_uncertainty=0.01, **fields)
        monkeypatch.setitem(QUANTITIES, record.name, record)
        forget_units()
        return record.name

    yield add
    forget_units()


@pytest.mark.parametrize("text", ["0.5%", "0.5 %", " .5  % ", "+0.5%", "5e-1%", "5.E-1 %"])
def test_every_reader_takes_the_same_percentages(text):
    assert read_percentage(text) == approx(0.005)
    assert read_uncertainty(text, "density").relative == approx(0.005)
    assert read_amount(text, read_unit("bar")).relative == approx(0.005)


@pytest.mark.parametrize("text", ["0.05", "5", "", "%", "0,5%", "nan%", "inf%", "1e999%", "5%%", "5 ppm", "5 % FS"])
def test_a_percentage_needs_a_finite_number_and_the_percent_sign(text):
    with pytest.raises(InputError, match=r"Write .* such as '0.5 %'"):
        read_percentage(text)


@pytest.mark.parametrize(
    ("text", "name", "absolute"),
    [
        ("0.4 kg/m3", "density", 0.4),
        ("4e-4g/cm³", "density", 0.4),
        ("4.", "density", 4),
        ("0.09 °F", "T", 0.05),
        ("20 mK", "T", 0.02),
        ("1 barg", "p", 1e5),
        ("0.001", "x1", 0.001),
        ("1_000", "count", 1000),
    ],
)
def test_an_absolute_uncertainty_is_a_difference_in_si(text, name, absolute):
    assert read_uncertainty(text, name) == Amount(approx(absolute))


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("0.05", "density", "give its unit, as in '0.05 kg/m3', or a percentage"),
        ("5e-2", "viscosity", "give its unit"),
        ("0.05 K", "density", "'K' is not a unit of density"),
        ("50 ppm", "x1", "this column has no known unit"),
        ("small", "density", "is not a number. Write one such as '0.1 kg/m3' or '0.1 %'"),
    ],
)
def test_an_unclear_uncertainty_is_refused(text, name, message):
    with pytest.raises(InputError, match=message):
        read_uncertainty(text, name)


def test_a_percentage_of_a_reading_is_on_the_readings_own_scale():
    celsius = read_unit("degC")
    assert read_amount("2 % of reading", celsius).at(298.15, celsius) == approx(0.5)
    assert read_uncertainty("2 %", "T").at(298.15) == approx(5.963)


def test_a_relative_amount_of_a_negative_value_is_positive():
    assert read_uncertainty("2 %", "excess").at(-50.0) == approx(1.0)


@pytest.mark.parametrize(
    ("si_unit", "unit", "size"),
    [
        *(("N/m", unit, 1e-3) for unit in ("mN/m", "mN·m-1", "mN m⁻¹", "mNm-1", "dyn/cm", "dyne cm-1", "erg/cm2")),
        ("m3/mol", "cm³·mol⁻¹", 1e-6),
        ("m3/mol", "10^-3 L/mol", 1e-6),
        ("J/(kg K)", "kJ/(kg·K)", 1e3),
        ("J/(kg K)", "cal/(g °C)", 4184),
        ("", "%", 0.01),
    ],
)
def test_a_new_property_needs_no_table_of_units(add_property, si_unit, unit, size):
    name = add_property(si_unit)
    assert units.is_familiar(unit) and units.is_unit_of(unit, name)
    assert units.read_value(f"2 {unit}", name, si_unit) == approx(2 * size)
    assert not any(units.is_unit_of(other, name) for other in ("K", "°C", "psig", "kg/m3", "sample"))


def test_a_property_that_is_a_pure_number(add_property):
    name = add_property("")
    assert units.read_value("1.33", name, "") == 1.33
    assert read_uncertainty("2e-4", name) == Amount(2e-4)
    assert not units.is_familiar("")
    with pytest.raises(InputError, match=r"which is a plain number\. Leave the unit out"):
        units.read_value("1.33 K", name, "")


def test_the_units_in_a_record_are_familiar(add_property):
    assert not units.is_familiar("S/m")
    add_property("S/m", likely_units=("mS/cm",))
    assert units.is_familiar("S·m⁻¹") and units.is_familiar("mS cm-1")


@pytest.mark.parametrize("text", ["dyn", "dyn mPa s"])
def test_the_abbreviation_of_dynamic_is_not_a_unit(text):
    assert not units.is_familiar(text)


def test_common_amounts_are_read_without_pint():
    code = (
        f"import sys; sys.path[:0] = {sys.path!r}; from fluidfit.properties import amounts, units; "
        "amounts.read_percentage('1 %'); amounts.read_uncertainty('1 %', 'density'); "
        "amounts.read_uncertainty('0.1 degC', 'T'); units.read_value('3 bar', 'p', 'MPa'); "
        "units.is_familiar('dyn/cm'); units.is_familiar('sample'); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
