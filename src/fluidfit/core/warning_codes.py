"""The register of warnings: every code, what it means, how serious it is, and whether it stays with a correlation.

A code is part of the public interface, so it is never renamed. `make reference` copies the meanings into the manual.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial


class Severity(IntEnum):
    NOTE = 1  # fluidfit assumed something or left something out, which is usually right
    DOUBT = 2  # the result may be wrong, and someone should check
    FAILURE = 3  # the result must not be used as it is


@dataclass(frozen=True)
class WarningCode:
    severity: Severity
    meaning: str  # complete sentences, in Markdown
    stays_with_correlation: bool = False  # stored with a fit, and repeated whenever it is evaluated or exported


_note, _doubt, _failure = (partial(WarningCode, severity) for severity in Severity)

CODES_BY_TOPIC = {
    "Any command": {
        "synthetic-data": _doubt(
            "An input holds synthetic data, which were calculated and not measured. The result proves nothing about a "
            "real fluid.",
            stays_with_correlation=True,
        ),
        "different-fluid": _doubt(
            "The data and the correlation name different fluids. Check that you gave the right files."
        ),
        "incomplete": _doubt("Some files or data sets of a survey gave no usable fit."),
        "missing-data": _note(
            "A ThermoML file that a comparison or a shipped study needs has not been downloaded, or a file of the "
            "literature cannot be read."
        ),
        "mixed-units": _doubt(
            "A list of values for `eval` has some numbers with a unit and some without. Write the unit after each "
            "number."
        ),
        "other-properties": _note(
            "One property of the file was used, but the file holds others too. Give `--property` to choose another."
        ),
        "points-left-out": _note("A study could not use some points. Its summary lists them."),
        "skipped-rows": _doubt(
            "Some rows were not used, because they could not be read or because the file marks them as not valid. "
            "`fluidfit show` lists them."
        ),
    },
    "Reproducing the papers": {
        "study-failed": _failure(
            "A study could not be run, for example because its table cannot be read. The other studies still run, and "
            "the exit status is 1."
        ),
        "unused-file": _doubt("No study reads this file in the folder of supplied tables. Its name may be mistyped."),
    },
    "Reading data": {
        "assumed-atmosphere": _note(
            "The file has gauge pressures, which are measured from the atmosphere. fluidfit added 101.325 kPa to them."
        ),
        "assumed-column": _doubt(
            "fluidfit had to guess what a column holds. For example, it took `Bath temperature` as the temperature of "
            "the sample, or the first column as labels only. It also says that a table's mole and mass fractions "
            "disagree."
        ),
        "assumed-condition": _doubt(
            "A condition, such as the temperature, was taken from a sentence or from the cell above. Check that it "
            "holds for these rows."
        ),
        "assumed-coverage": _note("An expanded uncertainty came with no coverage factor, so k = 2 was assumed."),
        "assumed-encoding": _note(
            "The text is not valid UTF-8. A table was read in a Windows code page, or a character of a ThermoML file "
            "was replaced."
        ),
        "assumed-factor": _doubt(
            "A power of ten in a heading could mean either to multiply or to divide. fluidfit chose the meaning that "
            "suits a liquid."
        ),
        "assumed-fluid": _doubt("The parts of a file were taken to be different fluids."),
        "assumed-pressure": _note("The data give no pressure, so 101.325 kPa was assumed."),
        "assumed-thousands": _doubt("A mark inside the numbers was read as a separator of thousands."),
        "asymmetric-uncertainty": _note(
            "A ThermoML file gives different uncertainties above and below a value. The larger one is used."
        ),
        "doubtful-unit": _doubt(
            "The values are unusual for their unit, or a title gives another unit. In Python, it also appears if "
            "every pressure is below 2000 Pa, because MPa or bar may be meant."
        ),
        "doubtful-trend": _doubt(
            "A density or a viscosity does not fall as the temperature rises. The column may hold another quantity."
        ),
        "hidden-rows": _doubt(
            "A workbook has hidden or struck-through rows, or a budget has hidden columns. They were read like all "
            "others."
        ),
        "marked-rows": _doubt("A row has a mark that may mean that it is bad. It was used like all others."),
        "not-measured": _doubt(
            "The values are not measurements. The file has only rows that it marks so, or a ThermoML block holds "
            "predicted or evaluated values.",
            stays_with_correlation=True,
        ),
        "pooled-tables": _doubt("The parts of a file were taken to be one fluid, and were put together."),
        "saturated-liquid": _note(
            "The data are for the saturated liquid and give no pressure, so 101.325 kPa is used. An equation of state "
            "uses its own vapour pressure instead."
        ),
        "uneven-rows": _doubt(
            "The cells of a row do not line up with the headings, so a number may be in the wrong column."
        ),
        "unit-ignored": _doubt("A unit that was given is not used. A unit in the file always wins over `--units`."),
        "unknown-composition": _doubt(
            "The data are of a mixture, but they do not give the composition of the phase that was measured."
        ),
        "unused-column": _doubt(
            "The column of one property cannot be read, and the other properties were read without it. Name it with "
            "`--property` to make this an error."
        ),
        "unused-condition": _doubt(
            "A composition or another condition varies in the data, but the equation does not use it. Pick one value "
            "with `--where`."
        ),
        "unused-table": _doubt("A table, a sheet or a block of the file was not used. The message gives the reason."),
        "unused-uncertainty": _note(
            "The file says something about an uncertainty, for example in a footnote, that fluidfit did not use."
        ),
    },
    "Workbooks": {
        "doubtful-formula": _doubt(
            "The saved value of a formula is 0, so it may never have been calculated. Open the workbook in Excel and "
            "save it again."
        ),
        "footnote-marks": _note(
            "Some characters after a number or a heading were taken for footnote marks, and were left out. Check what "
            "the footnotes say."
        ),
        "number-format": _doubt(
            "The format of a cell divides its number by a power of 1000, or shows a unit that is not used. Check that "
            "the right number was read."
        ),
    },
    "Fitting": {
        "not-converged": _failure(
            "The solver stopped before it reached the best fit. The coefficients are only its best attempt.",
            stays_with_correlation=True,
        ),
        "unphysical": _failure(
            "Inside its range, the correlation does something that no fluid can do. For example, it becomes infinite "
            "or negative, or it has a negative compressibility.",
            stays_with_correlation=True,
        ),
        "exact-fit": _doubt(
            "The data have only as many points as the form has free coefficients. The curve passes through every "
            "point, so its uncertainty cannot be found.",
            stays_with_correlation=True,
        ),
        "few-laboratories": _doubt(
            "A consensus rests on fewer than five laboratories, so its uncertainty is only roughly known.",
            stays_with_correlation=True,
        ),
        "one-path": _doubt(
            "In the data, the pressure changes together with the temperature, as along an isochore. The correlation "
            "holds only on that path.",
            stays_with_correlation=True,
        ),
        "far-from-parent": _doubt(
            "A refitted equation of state has moved far from the published equation from which it started.",
            stays_with_correlation=True,
        ),
        "sharp-bend": _doubt(
            "A Tait surface bends sharply at the end of its range of temperature. It changes by more than 1 % in the "
            "last fiftieth of that range, and four times as fast as just before.",
            stays_with_correlation=True,
        ),
        "unidentifiable": _doubt(
            "The data cannot determine some coefficients. Either several can change together with no effect on the "
            "fit, or one is smaller than its uncertainty. In the second case, the warning needs one more sign: the "
            "fit is far from linear in that coefficient, or the others make its uncertainty a hundred times larger. "
            "Fix a coefficient, or choose a simpler form.",
            stays_with_correlation=True,
        ),
        "anchors-tightened": _note(
            "The refit of an equation of state had to be held closer to the published equation than usual, to stay "
            "physically sound."
        ),
        "at-bound": _doubt(
            "A coefficient ended on a bound that you gave, or on a limit of its form where it could not simply be "
            "fixed. The correlation may still be sound inside the range of the data."
        ),
        "clouding": _doubt(
            "An isotherm of viscosity breaks upward at high pressure, as it does when crystals form. All points were "
            "kept, so exclude those above the break."
        ),
        "density-mismatch": _doubt(
            "The densities in the file differ from those of the equation of state by more than 1 % of the critical "
            "density. This matters because `eval` uses the equation of state."
        ),
        "doubtful-name": _doubt(
            "A coefficient of your formula is named like a property, or like a column that the formula does not use. "
            "For example, you may have typed `P` for `p`."
        ),
        "doubtful-weights": _doubt(
            "A formula was fitted with equal weights to values that differ by more than a factor of 100, and it "
            "misses the small values. Try `--weights relative`."
        ),
        "missing-uncertainty": _doubt(
            "In an ODR fit, an input has an uncertainty at some points and none at others. It is taken as exact where "
            "it has none."
        ),
        "no-ambient-limit": _doubt(
            "There are no data near ambient pressure, and the fit bends sharply below the lowest measured pressure. "
            "Do not use it for the viscosity at ambient pressure."
        ),
        "outlier": _doubt(
            "A point deviates by more than twice its standard uncertainty, and by more than random scatter explains "
            "(1 % significance for the whole data set). It is listed, but it is **kept** in the fit. An instrument "
            "uses the same code for a reading that lies far from the others. In a mixture, it also marks a pure "
            "liquid's point that disagrees with its other points and with the mixtures."
        ),
        "poor-fit": _doubt(
            "The equation does not describe the data within their uncertainty. Either the deviations are over 1.5 "
            "times the stated standard uncertainty, and chance cannot explain this (0.1 % significance). Or they "
            "exceed that uncertainty, and half of them is a smooth trend. Check the data, or try `--model auto`."
        ),
        "pressure-ignored": _doubt("The pressure varies in the data, but the form does not depend on pressure."),
    },
    "Binary mixtures": {
        "assumed-pure-liquid": _doubt(
            "The value of a pure liquid was interpolated, or was taken from another source. The message says how an "
            "error in it would change the result.",
            stays_with_correlation=True,
        ),
        "component-order": _note("The mole fraction x1 does not belong to the component that `--fluid` names first."),
        "composition-gap": _doubt(
            "More than a third of the range of x1 has no point, or no single isotherm covers that range.",
            stays_with_correlation=True,
        ),
        "large-excess": _doubt(
            "The excess volume is more than 8 % of the molar volume. The composition or a molar mass is probably "
            "wrong.",
            stays_with_correlation=True,
        ),
        "missing-pure-liquid": _doubt(
            "Some mixtures were left out, because a pure liquid was not measured near their state."
        ),
    },
    "Evaluating a correlation": {
        "edited-result": _doubt(
            "The coefficients in a `result.json` no longer give the check values that the fit stored. The file has "
            "been changed since the fit.",
            stays_with_correlation=True,
        ),
        "equation-version": _note(
            "The result was made with another version of its equation of state than the one that is installed."
        ),
        "estimate": _doubt(
            "The value rests on an estimate and not on measurements, as the thermal conductivity of an ester's vapour "
            "does."
        ),
        "extrapolation": _doubt(
            "A state is outside the range of the correlation, or in a part of that range that has no data. A small "
            "margin is allowed: the state must be outside by more than 0.2 % of the range, and by more than 0.05 K or "
            "0.025 MPa."
        ),
        "impossible-phase": _failure(
            "The phase that you asked for cannot exist at this state, so there is no value. The exit status is 1."
        ),
        "metastable": _note(
            "The phase that you asked for is not the stable one at this state, as for a liquid above its boiling point."
        ),
        "missing-esters": _doubt(
            "The fuel holds esters that the model does not have. They were left out, and the rest was scaled to 100 %."
        ),
        "normalised": _note(
            "The fractions of a fuel's composition do not add up to the whole, so they were scaled until they do."
        ),
        "phase-doubtful": _doubt(
            "A point is within 3 % of the vapour pressure and has no stated phase. State whether it is liquid or gas."
        ),
        "two-phase": _doubt("At this state a blend is partly liquid and partly vapour, so it has no single density."),
        "undefined": _failure("The equation has no value at this state. The exit status is 1."),
        "unmeasured-property": _doubt("A refitted equation of state gives a property that its data did not include."),
        "wrong-phase": _doubt(
            "The equation describes one phase, so the points that are not liquid were left out. The code also appears "
            "if the form does not suit the phase that you asked for, or if points seem to be of the other phase."
        ),
    },
    "Uncertainty budgets": {
        "claim-exceeded": _doubt("The components add up to more than the total uncertainty that is claimed."),
        "low-coverage": _doubt(
            "There are so few degrees of freedom that a coverage factor of about 2 covers less than 93 %."
        ),
        "monte-carlo-wider": _doubt(
            "The Monte Carlo interval is wider than the one from linear propagation. Quote the Monte Carlo interval."
        ),
        "no-scatter": _doubt(
            "The repeated readings of a component are all the same, so they say nothing about its uncertainty."
        ),
        "no-sensitivity": _doubt(
            "The correlation does not depend on the temperature or the pressure, so the effect of that input is left "
            "out."
        ),
        "sources-disagree": _doubt("Two sources differ by more than their uncertainties allow."),
        "state-not-followed": _doubt(
            "An input seems to be the temperature or the pressure, but it is not named `T` or `p`. So it does not "
            "follow the state of each point."
        ),
        "total-as-component": _doubt(
            "The last component equals all the others combined. It may be their total, which would then count twice."
        ),
    },
    "Clouding": {
        "doubtful-cloud-line": _doubt(
            "The cloud point rises with pressure at an unusual rate, outside 0.04 to 0.6 K/MPa."
        ),
        "no-cloud-line": _note(
            "No cloud line is given, because the coldest isotherm that clouds is not warmer than the cloud point at "
            "ambient pressure."
        ),
    },
    "Hot wire": {
        "bath-drift": _doubt(
            "The temperature drifted before the wire was heated. The drift was subtracted, and this changed the "
            "conductivity by more than 0.1 %."
        ),
        "correlated-noise": _doubt(
            "Neighbouring readings share their noise, so the statistical uncertainty was increased."
        ),
        "curvature": _doubt(
            "The rise in temperature is not a straight line against the logarithm of time. Convection is one possible "
            "cause."
        ),
        "intercept-mismatch": _doubt(
            "The heat capacity that the trace implies is far from that of the fluid. The power, a unit or the zero "
            "may be wrong."
        ),
        "large-correction": _doubt("A correction to the trace is larger than 5 %."),
        "noisy-trace": _doubt("The statistical uncertainty of the trace is larger than 1 %."),
        "power-dependence": _doubt("Runs at one state give conductivities that change with the heating power."),
        "scatter-only": _doubt(
            "The apparatus file gives no uncertainty of the conductivity, so only the scatter of the trace is counted."
        ),
        "wrong-zero": _doubt("The rise in temperature did not start from zero, so an offset was subtracted."),
    },
    "Vibrating tube": {
        "assumed-uncertainty": _note(
            "No uncertainty is stated for the densities of a reference fluid, so a usual one was assumed."
        ),
        "averaged-lines": _note(
            "Several logged lines of one state were averaged, and count as one measurement. The piston viscometer "
            "uses this code too."
        ),
        "few-readings": _doubt("The calibration has too few independent readings to show its scatter well."),
        "repeated-lines": _doubt(
            "The sample has several lines for one state, and they are not independent measurements."
        ),
        "undetermined": _doubt("The calibration does not determine the tube's constants at some states of the sample."),
    },
    "Piston viscometer": {
        "ambient-only": _note(
            "No reference fluid was measured above ambient pressure, so the constants hold only at that pressure."
        ),
        "discordant-repeat": _doubt("A reading lies far from its repeats. It was kept."),
        "incomplete-uncertainty": _doubt("A part of the uncertainty is not known, and was left out."),
        "outside-calibration": _doubt(
            "The temperature or the pressure of a reading is outside the range of the calibration. The reading was "
            "kept."
        ),
        "outside-piston-range": _doubt("A raw reading is outside the range of its piston. It was kept."),
        "references-disagree": _doubt(
            "The reference fluids of a calibration do not agree with each other. One may be impure, or the instrument "
            "may have drifted. The vibrating tube uses this code too."
        ),
    },
}

WARNING_CODES = {code: entry for codes in CODES_BY_TOPIC.values() for code, entry in codes.items()}
