"""The words that may stand beside the name of a quantity, and what each of them means.

A column is used only if every word of its heading is in one of these lists. A word that is in none of them makes the
reader ask. So a missing word costs the user one flag, and never gives a wrong number.
"""

import re

from fluidfit.properties.units import plain

# Words that do not change the meaning of a heading: "measured density" is the density.
NEUTRAL_WORD = re.compile(
    r"exp|expt|exptl|expr|experiment|experimental|meas|measured|measurement|obs|observed|reported|actual|true|data"
    r"|mean|average|avg|ave|abs|absolute|dynamic|dyn|mass|liquid|liq|fluid|sample|value|values|val|results?|reading"
    r"|of|the|in|at|de|du|der|del|la|ergebnisse?|dynamische|dynamique|dinamica|dinámica|dinâmica|динамическая"
)
# Words that are neutral beside one quantity only. The "shear viscosity" is the viscosity, but "shear" is no pressure.
NEUTRAL_BESIDE = {
    "density": re.compile(r"specific|gravimetric"),
    "viscosity": re.compile(r"shear|newtonian|coefficient|coeff"),
    "conductivity": re.compile(r"thermal|therm|th|heat|coefficient|coeff"),
    "surface_tension": re.compile(r"l|gas|vapou?r|air|sat|saturated"),
    "vapour_pressure": re.compile(r"sat|saturated"),
    "cp": re.compile(r"isobaric|specific|massic"),
    "enthalpy_of_vaporisation": re.compile(r"specific|massic|standard"),
    "T": re.compile(r"its|90|deg|degrees"),
}
# These say where or how T or p was found. Away from the sample the value may differ a little, so a warning is given.
NEAR_THE_SAMPLE = re.compile(r"cell|measuring|test|system|process|sat|saturation|applied|hydrostatic|total|oil|water")
PLACE_WORD = re.compile(
    rf"{NEAR_THE_SAMPLE.pattern}|bath|block|jacket|thermostat|oven|furnace|chamber|vessel|sensor|probe|set|setpoint"
    r"|nominal|target|atmospheric|barometric"
)
# Words that mark another value of the same kind. A formula knows "rho_calc/(kg/m3)" by the name rho_calc.
VARIANT_WORD = re.compile(
    r"cal|calc\w*|fit|fitted|model|pred\w*|cor|corr|correlation|eos|ref\w*|lit|literature|smoothed|dev\w*|resid\w*"
    r"|err\w*|diff\w*|delta|δ\w*|excess|e|rel\w*|ratio|reduced|r|ln|log|kin|kinematic|electric\w*|molar|crit\w*"
    r"|room|rise|drop|change|gradient|coefficient|index|std\w*|sd|sigma|σ|unc\w*|u|tolerance|min|max|offset|0"
)
# Words that turn a heading into another quantity: "calculated density" is not the density.
ALTERING_WORD = re.compile(
    rf"{VARIANT_WORD.pattern}|theor\w*|normali[sz]ed|percent\w*|lg|log\w*|sqrt|inv|inverse|reciprocal|ionic|crt"
    r"|slope|ramp|rate|range|limit|minimum|maximum|tol|accuracy|precision|stability|resolution|correction"
    r"|api|sg|gravity|brix|optical|number|energy|intrinsic|inherent|complex|plastic|extensional|solid|ice"
    r"|stress|modulus|moduli|strength|yield|torque|enthalpy|entropy|capacity|diffusivity|compressibility|osmotic"
    r"|point|melting|boiling|freezing|flash|cloud|pour|glass|transition|dew|calibration|adjustment|status|condition"
    r"|units?|method"
)
# Words that do so beside one quantity only, even after "of": the "heat capacity of the crystal" is not a fluid's.
_ALTERING_BESIDE = {
    "cp": re.compile(
        r"apparent|app|partial|excess|ex|φ|phi|ideal|id|ig|perfect|standard|o|residual|res|configurational|isochoric"
        r"|volume|volumetric|cv|csat|crystal\w*|cr|s|solids?|glass\w*"
    ),
    "enthalpy_of_vaporisation": re.compile(r"partial|excess|differential|sublimation|sub|crystal\w*|cr|solids?"),
}
# Cp° is of the ideal gas or of a standard state, ∆Cp is a difference, and Cp,2 is the partial molar one of a solute.
_SIGN_OF_OTHER_CP = re.compile(r"°(?! ?[CF]\b)|[⊖⦵∞∆]|[Cc][_ ]?p,(m,)?\d")
UNCERTAINTY_WORD = re.compile(r"unc\w*|err|errors?|std\w*|sd|sem|sigma|σ|delta|accuracy|precision|ci")
_PHASE_WORDS = {
    "liquid": re.compile(r"l|liq|liquid|liquide|l[ií]quido|f|жидкости"),
    "gas": re.compile(r"v|g|vap|vapou?r|vapeur|gas|gaseous|steam|dampf|пара"),
}
# What a cell of the column "phase" may say. REFPROP writes "Subcooled" and "Superheated".
_PHASES_IN_CELLS = {
    "two phases": r"(2|two)[ _-]?phase.*",
    "supercritical": r"sc|.*supercrit.*",
    "liquid": r"l|liq|(\w+[ _-])*liquid|liquid[ (].{0,20}|subcooled",
    "gas": r"[gv]|vap|(\w+[ _-])*(gas|gaseous|vapou?r)|superheated",
    "solid": r"s|cr|solid|crystal|frozen",
    "": r"|fluid",
}
# These add nothing to a phase: "saturated liquid", "vapour phase".
PHASE_DETAIL = re.compile(r"sat|satd|saturated|saturation|phase")
# Words that number the repeats or the parts of one series of measurements.
REPEAT_WORD = re.compile(
    r"runs?|trials?|repeats?|repetition|replicates?|rep|series|set|day|up|down|heating|cooling"
    r"|essai|mesure|versuch|messung|ensayo|prueba"
)
MEAN_WORD = re.compile(r"mean|average|avg|ave|moyenne|mittel(wert)?|promedio|m[eé]dia")

_KIND_OF_LIQUID = re.compile(
    r"oils?|water|seawater|brine|fuel|(bio)?diesel|gasoline|petrol|kerosene|crude|lubricant|coolant|refrigerant|blend"
    r"|mix|mixture|solution|solvent|melt|salt|nanofluid|honey|syrup|milk|juice|glycerine?|glycol|alcohol|ester|ether"
    r"|acid|mercury|silicone|paraffin|fame|pure|neat|aqueous|distilled|mineral|olive|castor|soy|soybean|rapeseed"
    r"|canola|sunflower|palm|coconut|corn|engine|motor|wasser|eau|agua|öl|huile|aceite"
)
# A systematic name has both a chemical stem and a chemical ending. The ending alone would also fit "rate" or "plane".
_CHEMICAL_NAME = re.compile(
    r"(?=\w*(meth|eth|prop|but|pent|hex|hept|oct|nona|dec|cos|benz|tolu|xyl|phen|glyc|acet|chlor|fluor|brom|ole|stear"
    r"|palmit|laur|myrist|capr|squal|imidaz|pyri|sulf|nitr|silox))\w{2,}(ane|ene|ol|one|ate|ide|yl|ine|ic|ium|ile)"
)
# A product's code or a formula, such as B20, R134a, PAO4, 10W40, H2O or NaCl. Case matters here.
_CODE = re.compile(r"(?<![A-Za-z\d])(?:[A-Z]{1,5}-?\d{1,4}[A-Za-z]{0,3}\d?|\d{1,2}W-?\d\d|(?:[A-Z][a-z]\d?){1,2}Cl)\b")


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+\*?|\d+", plain(text).casefold())


def separated_words(text: str) -> list[str]:
    """Return the words of a name that may be written without spaces.

    >>> separated_words("CellTemp"), separated_words("rhoL"), separated_words("rhov")
    (['cell', 'temp'], ['rho', 'l'], ['rho', 'v'])
    """
    text = re.sub(r"(?<=[a-zρηλμν])(?=[A-Z])", " ", plain(text))
    text = re.sub(r"(?i)\b(rho|ρ|eta|η|mu|μ|dens|visc|lambda|λ)(l|liq|v|vap|g|f|exp|sat)\b", r"\1 \2", text)
    return words_of(re.sub(r"\b([Ttp]|P)(exp|meas|sat|avg|cell|bath|set|abs)\b", r"\1 \2", text))


def is_other_quantity(name: str, text: str) -> bool:
    """Tell whether a text that names this quantity has a word or a sign that makes it a related one.

    >>> is_other_quantity("cp", "Cp°"), is_other_quantity("cp", "saturation heat capacity")
    (True, True)
    >>> is_other_quantity("cp", "Cp of the saturated liquid at 25 °C")
    False
    """
    if name not in _ALTERING_BESIDE:
        return False
    words = separated_words(text.replace("'s", ""))
    if name == "cp":
        # The heat capacity along the saturation line is another quantity than cp of a saturated liquid.
        is_isobaric = re.search(r"(?i)\bc[_ ]?p|isobaric|constant pressure", plain(text))
        if _SIGN_OF_OTHER_CP.search(text) or (not is_isobaric and any(word.startswith("sat") for word in words)):
            return True
    return any(map(_ALTERING_BESIDE[name].fullmatch, words))


def phase_of(word: str) -> str:
    return next((phase for phase, pattern in _PHASE_WORDS.items() if pattern.fullmatch(word)), "")


def phase_in_cell(cell: str) -> str | None:
    """Return the phase that a cell names in one spelling, so that "liq" becomes "liquid". None means no phase."""
    text = re.sub(r"[.()]", "", plain(cell[:60]).casefold())
    if "liquid" in text and re.search("gas|vapo|solid|crystal", text):
        return "two phases"
    return next((name for name, pattern in _PHASES_IN_CELLS.items() if re.fullmatch(pattern, text)), None)


def is_substance(words: list[str], text: str) -> bool:
    """Tell whether these words, which were taken from `text`, name a liquid."""
    in_codes = {word for code in _CODE.findall(text.replace("_", " ")) for word in separated_words(code)}
    is_known = [bool(w in in_codes or _KIND_OF_LIQUID.fullmatch(w) or _CHEMICAL_NAME.fullmatch(w)) for w in words]
    # A letter or a digit belongs to the name beside it, as in "oil A" and "1-butanol".
    if any(is_known) and all(known or len(word) == 1 for word, known in zip(words, is_known, strict=True)):
        return True
    from fluidfit.substances.known_fluids import identify

    return len("".join(words)) > 2 and identify(" ".join(words)) is not None
