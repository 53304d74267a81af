"""The export to CoolProp: a fluid's definition as JSON, under a new name."""

import json

from fluidfit.core.errors import InputError
from fluidfit.models.correlation import form_of, values_of
from fluidfit.report.export._item import Exported, ExportItem

SUFFIX = ".json"
MARK = b'"FLUIDFIT": ['


def export(item: ExportItem) -> Exported:
    try:
        fluid, notices = form_of(item.correlation).coolprop_fluid(values_of(item.correlation))
    except InputError as error:
        raise item.refusal("CoolProp", str(error)) from error
    # CoolProp refuses a second fluid with the same name, alias or CAS number.
    info = fluid["INFO"]
    name = f"{info['NAME']}_fluidfit"
    info |= {"NAME": name, "CAS": f"{info['CAS']}_fluidfit", "ALIASES": []}
    info["FLUIDFIT"] = [item.title, *(f"{key}: {text}" for key, text in item.facts())]
    usage = f'Give its text to CoolProp.CoolProp.add_fluids_as_JSON("HEOS", text), and then ask for the fluid {name}.'
    return Exported((json.dumps([fluid], indent=1) + "\n").encode(), usage, notices)
