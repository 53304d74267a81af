"""One record for each quantity that fluidfit reads. Everything that depends on the property is written here.

To add a property, append one `Property` to the end of `_RECORDS`. `records.py` explains each field. Two rules keep
the users' existing work running:

- The order matters. If a file holds several added properties and the user chooses none, `fit` takes the first.
- Use the property's name as its `symbol`. A short symbol, such as sigma, may already be a column or a coefficient in
  a user's formula or stored result. The short symbol belongs in `letter`, `latex` and `ambiguous_symbols`. A formula
  may then have it on its left side. If the name itself is short, as cp is, list it in `ambiguous_symbols` too.
"""

from fluidfit.properties.records import MeasuredQuantity, UnitCheck
from fluidfit.properties.records import Property as Property
from fluidfit.properties.records import Quantity as Quantity

ATMOSPHERE = 101325.0  # Pa
_PLAIN = " (plain number)"

_RECORDS = (
    MeasuredQuantity(
        name="T",
        symbol="T",
        si_unit="K",
        unit="K",
        scale=1.0,
        latex="T",
        words="temperature",
        headings=("temp", "temperature", "temperatures"),
        ambiguous_symbols=("θ", "theta"),
        abbreviations=("tmp", "tem", "ϑ"),
        thermoml_name="Temperature, K",
        possible_range=(1e-9, 1e4),
        usual_range=(200, 700),
        likely_units=("K", "°C", "°F"),
        unit_checks=(
            UnitCheck(is_error=True, any_below=50, unless=("cryogen",)),  # °C labelled as K
            UnitCheck(all_below=200, any_below=130, unless=("cryogen", "liquefied gas")),  # the same, when hotter
            UnitCheck(all_above=520, unit_has_offset=True),  # K labelled as °C
        ),
    ),
    MeasuredQuantity(
        name="p",
        symbol="p",
        si_unit="Pa",
        unit="MPa",
        scale=1e6,
        latex="p",
        words="pressure",
        headings=("pres", "press", "pressure", "pressures"),
        thermoml_name="Pressure, kPa",
        thermoml_scale=1e3,
        possible_range=(0, 1e10),
        usual_range=(5e4, 5e8),
        likely_units=("MPa", "kPa", "bar", "Pa"),
        unit_checks=(
            UnitCheck(is_error=True, any_above=0, all_below=500, unless=("gas",)),  # MPa labelled as Pa
            UnitCheck(any_above=0, all_below=6e4, unless=("gas",)),  # MPa labelled as kPa
            UnitCheck(any_above=2e9),  # kPa labelled as MPa
        ),
    ),
    Property(
        name="density",
        symbol="rho",
        si_unit="kg/m3",
        unit="kg/m3",
        scale=1.0,
        latex=r"\rho",
        letter="ρ",
        headings=("rho", "ρ", "dens", "densities"),
        ambiguous_symbols=("d",),
        abbreviations=("den", "dmass", "ro", "ϱ", "volumetric mass", "specific gravity"),
        thermoml_name="Mass density, kg/m3",
        possible_range=(0, 2.5e4),
        usual_range=(400, 2500),
        likely_units=("kg/m3", "g/cm3", "lb/ft3"),
        unit_checks=(
            UnitCheck(is_error=True, all_below=25, unless=("gas",)),  # g/cm3 labelled as kg/m3
            UnitCheck(all_below=200, unless=("gas", "cryogen")),  # lb/ft3 labelled as kg/m3
        ),
        molar_unit="mol/m3",
        falls_by=2e-5,
        routine_uncertainty=5e-4,
        is_original=True,
    ),
    Property(
        name="viscosity",
        symbol="eta",
        si_unit="Pa s",
        unit="mPa s",
        scale=1e-3,
        latex=r"\eta",
        letter="η",
        headings=("eta", "η", "visc", "viscosities"),
        ambiguous_symbols=("μ", "mu"),
        abbreviations=("vis", "visco", "viscos", "visk"),
        thermoml_name="Viscosity, Pa*s",
        possible_range=(2e-7, 1e13),
        usual_range=(1e-4, 10),
        likely_units=("mPa s", "Pa s", "µPa s"),
        unit_checks=(
            # Pa s labelled as mPa s
            UnitCheck(is_error=True, most_below=2e-5, all_below=1e-4, unless=("gas", "cryogen")),
            UnitCheck(is_error=True, unit_at_least=1e6),  # "MPa s" typed for mPa s
            UnitCheck(all_above=0.1, unit_at_least=1),  # mPa s labelled as Pa s
            UnitCheck(all_above=1e3),
        ),
        gas_range=(7e-6, 1e-4),
        falls_by=1e-4,
        routine_uncertainty=1e-2,
        is_original=True,
    ),
    Property(
        name="conductivity",
        symbol="lam",
        si_unit="W/(m K)",
        unit="W/(m K)",
        scale=1.0,
        latex=r"\lambda",
        letter="λ",
        headings=("lam", "lambda", "λ", "conductivities", "thermal conductivity", "thermal conductivities"),
        ambiguous_symbols=("k", "κ", "kappa", "tc"),
        abbreviations=("cond", "conduct", "tcn", "tcx", "thcond", "thermcond"),
        thermoml_name="Thermal conductivity, W/m/K",
        possible_range=(1e-3, 500),
        usual_range=(0.03, 1),
        likely_units=("W/(m K)", "mW/(m K)"),
        unit_checks=(UnitCheck(is_error=True, all_above=5, unless=("liquid metal",)),),  # mW labelled as W
        gas_below=0.06,
        routine_uncertainty=1e-2,
        is_original=True,
    ),
    Property(
        name="speed_of_sound",
        symbol="w",
        si_unit="m/s",
        unit="m/s",
        scale=1.0,
        latex="w",
        headings=(
            "w",
            "speed of sound",
            "speeds of sound",
            "sound speed",
            "sound velocity",
            "velocity of sound",
            "ultrasonic velocity",
            "ultrasonic speed",
            "sos",
        ),
        ambiguous_symbols=("c", "u", "v", "a", "speed", "velocity"),
        abbreviations=("sound spd", "speed sound", "sound vel", "sound", "sonic velocity", "acoustic velocity"),
        thermoml_name="Speed of sound, m/s",
        possible_range=(20, 2e4),
        usual_range=(300, 3000),
        likely_units=("m/s", "km/s"),
        routine_uncertainty=1e-3,
        is_original=True,
    ),
    Property(
        name="vapour_pressure",
        symbol="p_sat",
        si_unit="Pa",
        unit="kPa",
        scale=1e3,
        latex=r"p_\mathrm{sat}",
        headings=(
            "psat",
            "pvap",
            "vapour pressure",
            "vapor pressure",
            "vapour pressures",
            "vapor pressures",
            "saturation pressure",
            "saturated vapour pressure",
            "saturated vapor pressure",
        ),
        ambiguous_symbols=("ps", "pv", "pσ", "p*"),
        abbreviations=("vapor or sublimation pressure",),
        thermoml_name="Vapor or sublimation pressure, kPa",
        thermoml_scale=1e3,
        possible_range=(1e-15, 2e8),
        usual_range=(1, 2e7),
        likely_units=("kPa", "Pa", "MPa"),
        routine_uncertainty=1e-2,
        needs_pressure=False,
        is_original=True,
    ),
    Property(
        name="surface_tension",
        symbol="surface_tension",
        si_unit="N/m",
        unit="mN/m",
        scale=1e-3,
        latex=r"\sigma",
        letter="σ",
        headings=("surface tension", "surface tensions"),
        ambiguous_symbols=("sigma", "σ", "gamma", "γ"),
        abbreviations=("surf tension", "surf tens", "surf ten", "sft"),
        thermoml_name="Surface tension liquid-gas, N/m",
        possible_range=(0, 4),  # molten metals reach a few N/m
        usual_range=(5e-3, 0.1),
        likely_units=("mN/m", "N/m"),
        unit_checks=(
            UnitCheck(all_above=0.3, unless=("liquid metal",)),
            UnitCheck(all_below=1e-4, unless=("cryogen",)),  # N/m labelled as mN/m
        ),
        routine_uncertainty=1e-2,
        needs_pressure=False,
    ),
    Property(
        name="kinematic_viscosity",
        symbol="kinematic_viscosity",
        si_unit="m2/s",
        unit="mm2/s",
        scale=1e-6,
        latex=r"\nu",
        letter="ν",
        headings=("kinematic viscosity", "kinematic viscosities", "kinematic visc", "kin viscosity", "kin visc"),
        ambiguous_symbols=("nu", "ν"),
        abbreviations=("v", "υ", "kv", "kvis", "kvisc", "kinvisc", "kin vis", "kin visk"),
        thermoml_name="Kinematic viscosity, m2/s",
        possible_range=(1e-9, 1e10),
        usual_range=(1e-7, 1e-2),
        likely_units=("mm2/s", "m2/s", "St"),
        unit_checks=(UnitCheck(all_above=0.1, unit_at_least=1),),  # mm2/s labelled as m2/s
        falls_by=1e-4,
        routine_uncertainty=1e-2,
    ),
    Property(
        name="cp",
        symbol="cp",
        si_unit="J/(kg K)",
        unit="J/(kg K)",
        scale=1.0,
        latex="c_p",
        letter="c_p",
        words="isobaric heat capacity",
        headings=(
            "heat capacity",
            "heat capacities",
            "specific heat",
            "specific heats",
            "specific heat capacity",
            "specific heat capacities",
            "heat capacity at constant pressure",
            "heat capacities at constant pressure",
            "specific heat at constant pressure",
            "specific heat capacity at constant pressure",
        ),
        ambiguous_symbols=("cp", "Cp", "c_p", "C_p"),  # alone, cp may be the centipoise or the cloud point
        abbreviations=("cpm", "cpmass", "cpmolar", "spec heat", "sp heat", "heat cap"),
        thermoml_name="Specific heat capacity at constant pressure, J/K/kg",
        thermoml_molar_name="Molar heat capacity at constant pressure, J/K/mol",
        molar_unit="J/(mol K)",
        possible_range=(20, 1e8),  # it diverges at the critical point
        usual_range=(700, 5000),
        likely_units=("J/(kg K)", "kJ/(kg K)"),
        unit_checks=(
            UnitCheck(all_below=250, unless=("gas", "liquid metal", "liquefied gas")),  # molar, labelled as specific
            UnitCheck(all_above=2e4),
        ),
        routine_uncertainty=1e-2,
    ),
    Property(
        name="enthalpy_of_vaporisation",
        symbol="enthalpy_of_vaporisation",
        si_unit="J/kg",
        unit="kJ/kg",
        scale=1e3,
        latex=r"\Delta h_\mathrm{vap}",
        letter="Δh_vap",
        headings=tuple(
            pattern.format(process)
            for process in ("vaporisation", "vaporization", "vapourisation", "vapourization", "evaporation")
            for pattern in (
                "enthalpy of {}",
                "enthalpies of {}",
                "{} enthalpy",
                "{} enthalpies",
                "heat of {}",
                "heats of {}",
                "latent heat of {}",
            )
        ),
        # Hvap is not among these, because tables of saturation use it for the enthalpy of the vapour.
        ambiguous_symbols=("dHvap", "dhvap", "ΔHvap", "ΔvapH", "hfg", "h_fg"),
        abbreviations=(
            *("Δvap H", "ΔH vap", "ΔHv", "Δv H", "Δlg H", "Δgl H", "delta H vap", "delta vap H", "Dvap H"),
            *("Δvap Hm", "Δlg Hm", "Δgl Hm"),
        ),
        thermoml_name="Specific enthalpy of vaporization or sublimation, J/g",
        thermoml_molar_name="Molar enthalpy of vaporization or sublimation, kJ/mol",
        thermoml_scale=1e3,
        molar_unit="J/mol",
        possible_range=(0, 1e8),
        usual_range=(5e4, 3e6),
        likely_units=("kJ/kg", "J/kg", "MJ/kg"),
        unit_checks=(
            UnitCheck(is_error=True, all_below=3e3),  # kJ labelled as J
            UnitCheck(all_below=6e4, unless=("cryogen",)),  # kJ/mol labelled as kJ/kg
            UnitCheck(all_above=5e6, unless=("liquid metal",)),
        ),
        routine_uncertainty=1e-2,
        needs_pressure=False,
    ),
    # For the sodium D line, 589 nm. It has no unit, so `data/readers/tables/refractive_index.py` finds its columns.
    Property(
        name="refractive_index",
        symbol="refractive_index",
        si_unit="1",
        unit="",
        scale=1.0,
        latex=r"n_\mathrm{D}",
        letter="n_D",
        headings=("refractive index", "refractive indices", "index of refraction"),
        ambiguous_symbols=("nD", "n_D", "n", "RI"),
        abbreviations=("nD20", "nD25"),
        thermoml_name="Refractive index (Na D-line)",
        possible_range=(1, 5),
        routine_uncertainty=2e-4,
    ),
    # Excess properties of a mixture. Each is for one mole of the mixture, and is not converted to one kilogram.
    Property(
        name="excess_volume",
        symbol="excess_volume",
        si_unit="m3/mol",
        unit="cm3/mol",
        scale=1e-6,
        latex=r"V^\mathrm{E}",
        letter="V^E",
        words="excess molar volume",
        headings=("excess volumes", "excess molar volume", "excess molar volumes", "molar excess volume"),
        ambiguous_symbols=("VE", "V_E", "V^E"),
        abbreviations=("VmE", "VEm", "Vex", "Vexc"),
        thermoml_name="Excess molar volume, m3/mol",
        possible_range=(-0.1, 0.1),
        likely_units=("cm3/mol", "m3/mol"),
        routine_uncertainty=1e-2,
        is_positive=False,
        deviations="absolute",
    ),
    Property(
        name="excess_enthalpy",
        symbol="excess_enthalpy",
        si_unit="J/mol",
        unit="J/mol",
        scale=1.0,
        latex=r"H^\mathrm{E}",
        letter="H^E",
        words="excess molar enthalpy",
        headings=("excess enthalpies", "excess molar enthalpy", "excess molar enthalpies", "molar excess enthalpy"),
        ambiguous_symbols=("HE", "H_E", "H^E"),
        abbreviations=("HmE", "HEm", "enthalpy of mixing", "heat of mixing"),
        thermoml_name="Excess molar enthalpy (molar enthalpy of mixing), kJ/mol",
        thermoml_scale=1e3,
        possible_range=(-2e5, 2e5),
        likely_units=("J/mol", "kJ/mol"),
        routine_uncertainty=1e-2,
        is_positive=False,
        deviations="absolute",
    ),
    Property(
        name="viscosity_deviation",
        symbol="viscosity_deviation",
        si_unit="Pa s",
        unit="mPa s",
        scale=1e-3,
        latex=r"\Delta\eta",
        letter="Δη",
        headings=("viscosity deviations", "deviation in viscosity", "excess viscosity"),
        abbreviations=("Δη", "δη", "ηE", "Δeta", "delta eta"),
        likely_units=("mPa s", "Pa s"),
        routine_uncertainty=1e-2,
        is_positive=False,
        deviations="absolute",
    ),
)

QUANTITIES = {record.name: record for record in _RECORDS}
PROPERTIES = {record.name: record for record in _RECORDS if isinstance(record, Property)}


def quantity(name: str) -> Quantity:
    """Return the record of a known quantity. Any other name is a plain number, whose `latex` is empty."""
    return QUANTITIES.get(name) or Quantity(name, users_name(name), "", "", 1.0, "")


def must_be_positive(name: str) -> bool:
    """Tell whether a value of zero or below is impossible. A plain number may have any sign."""
    return name in PROPERTIES and PROPERTIES[name].is_positive


def is_added_property(name: str | None) -> bool:
    """Tell whether this is the name of a property that the first release did not know."""
    return name in PROPERTIES and not PROPERTIES[name].is_original


def is_recent_property(name: str | None) -> bool:
    """Tell whether this property was added after the first two added ones, and so gives way to those as well."""
    return is_added_property(name) and name not in ("surface_tension", "kinematic_viscosity")


def is_ambiguous_name(name: str) -> bool:
    """Tell whether a property's own name is a short symbol, which users' tables and formulas may use otherwise."""
    return name in PROPERTIES and name in PROPERTIES[name].ambiguous_symbols


def is_molar(name: str, unit: str) -> bool:
    """Tell whether a column of this property is for one mole, given a unit that is known to suit it."""
    return name in PROPERTIES and bool(PROPERTIES[name].molar_unit) and "mol" in unit.casefold()


def plain_name(name: str) -> str:
    """Return the name under which a column of plain numbers is kept.

    A column may have the name of an added property without being that property: it may have no unit, or belong to a
    result that was stored before the property was added. It then gets another name, so that nothing takes it for SI.

    >>> plain_name("x"), users_name(plain_name("x"))
    ('x', 'x')
    """
    return f"{name}{_PLAIN}" if is_added_property(name) else name


def users_name(name: str) -> str:
    """Undo `plain_name`. This gives the name that formulas, JSON keys and stored results use."""
    return name.removesuffix(_PLAIN)
