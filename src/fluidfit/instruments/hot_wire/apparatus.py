"""The file apparatus.toml, which describes the wire and the cell. Values are converted to SI as they are read."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, FiniteFloat, model_validator

from fluidfit.core.schema import Location, Strict, Versioned
from fluidfit.instruments.hot_wire.corrections import Material
from fluidfit.properties.amounts import read_percentage
from fluidfit.properties.units import number_and_unit, read_value

EXAMPLE = """[wire]
diameter = "25 um"
length = "10 cm"
density = "16650 kg/m3"
heat_capacity = "140 J/(kg K)"
conductivity = "57.5 W/(m K)"
emissivity = 0.1

[cell]
diameter = "8 mm"
"""


def _with_unit(si_unit: str) -> BeforeValidator:
    """Make the reader of a value that must be written with its unit, such as "25 um"."""

    def read(given: Any) -> float:
        _, unit = number_and_unit(str(given), f'"25 {si_unit}"')
        if not unit:
            raise ValueError(f'give the unit too, in quotes, as in "{given} {si_unit}".')
        return read_value(given, si_unit, si_unit, difference=True)

    return BeforeValidator(read)


Length = Annotated[float, _with_unit("m"), Field(gt=0)]
Time = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Percentage = Annotated[float, BeforeValidator(lambda given: read_percentage(str(given)))]  # stored as a fraction


class Wire(Strict):
    diameter: Length
    length: Length
    density: Annotated[float, _with_unit("kg/m3"), Field(gt=0)]
    heat_capacity: Annotated[float, _with_unit("J/(kg K)"), Field(gt=0)]
    conductivity: Annotated[float, _with_unit("W/(m K)"), Field(gt=0)]
    emissivity: float = Field(ge=0, le=1)
    compensated: bool = False  # True if a second wire or potential taps remove the effect of the wire's ends

    @property
    def material(self) -> Material:
        return Material(self.conductivity, self.density * self.heat_capacity)


class Cell(Strict):
    diameter: Length


class Calibration(Strict):
    """The wire's resistance: R = c0 + c1 T + c2 T^2 + ... + pressure_coefficient p, in ohm, K and MPa.

    The coefficients c are either given, or fitted to a file with a table of T and R.
    """

    coefficients: list[FiniteFloat] | None = Field(None, min_length=2)
    pressure_coefficient: FiniteFloat = 0.0
    file: Location | None = None

    @model_validator(mode="after")
    def _check_one_source(self) -> "Calibration":
        if (self.coefficients is None) == (self.file is None):
            raise ValueError("give either 'coefficients', or the 'file' of a table of T and R.")
        return self


class Uncertainty(Strict):
    """Standard uncertainties. `conductivity` is relative, and covers every cause except the scatter of a trace."""

    T: Annotated[float, _with_unit("K"), Field(ge=0)] | None = None
    p: Annotated[float, _with_unit("Pa"), Field(ge=0)] | None = None
    conductivity: Annotated[Percentage, Field(ge=0, lt=1)] | None = None


class Apparatus(Versioned):
    fluid: str | None = None
    window: tuple[Time, Time] | None = None  # the first and the last time to fit, s
    wire: Wire
    cell: Cell
    calibration: Calibration | None = None
    uncertainty: Uncertainty = Field(default_factory=lambda: Uncertainty())

    @model_validator(mode="after")
    def _check_window_and_sizes(self) -> "Apparatus":
        if self.window and self.window[0] >= self.window[1]:
            raise ValueError(
                f"window: write [start, end] in seconds, with the earlier time first, not {list(self.window)}."
            )
        if 10 * self.wire.diameter > min(self.cell.diameter, self.wire.length):
            raise ValueError(
                "the wire's diameter must be less than a tenth of its length, and less than a tenth of the cell's "
                "diameter. Check the units."
            )
        return self
