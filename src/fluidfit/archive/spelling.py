"""The ways in which people write the name of one compound. Nothing here may make two isomers equal."""

import re
import unicodedata

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon"}
_SAME = {"sulph": "sulf", "(.+-.)": "(±)", "(+/-)": "(±)", "(+-)": "(±)", **_GREEK}
_PREFIXES = {"ortho": "o", "meta": "m", "para": "p", "tert": "t", "normal": "n"}


def folded(name: str) -> str:
    """Return a name without its case, spaces and punctuation. Signs of rotation, primes and locants stay apart.

    >>> folded("Ortho-Xylene"), folded("(−)-Limonene"), folded("(+)-limonene"), folded("1,2-Dichloroethane")
    ('oxylene', '~limonene', '+limonene', '1,2dichloroethane')
    """
    text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", name).casefold())
    for spelling, usual in _SAME.items():
        text = text.replace(spelling, usual)
    text = re.sub(r"\b(ortho|meta|para|tert|normal)(?=[- ])", lambda found: _PREFIXES[found[1]], text)
    text = re.sub("[′’]", "'", text.replace("(-)", "~"))
    return re.sub(r"(?<=\d)[\W_]+?(?=\d)|[^\w+~±']|_", _separator, text)


def _separator(found: re.Match[str]) -> str:
    """Return a comma for what stands between two digits, with any prime, and nothing for other punctuation."""
    text, start, end = found.string, found.start(), found.end()
    is_between_digits = text[start - 1 : start].isdigit() and text[end : end + 1].isdigit()
    return re.sub(r"[^+~±']", "", found[0]) + "," if is_between_digits else ""


def other_spellings(name: str) -> list[str]:
    """Return names of the same compound by other conventions.

    >>> other_spellings("n-Undecane"), other_spellings("n-hexanol"), other_spellings("octan-2-ol")
    (['undecane'], ['1-hexanol', 'hexan-1-ol'], ['2-octanol'])
    """
    text = re.sub("[‐-―−]", "-", name.strip().casefold())
    if found := re.fullmatch(r"n[- ]([a-z]+an)ol", text):
        return [f"1-{found[1]}ol", f"{found[1]}-1-ol"]
    # Before a group such as methyl, the letter means a nitrogen atom. Before a longer chain, it may mean either.
    if re.fullmatch(r"n[- ]([a-z]+ane|[a-z]+anoic acid|[a-z]+yl [a-z]+(ate|ide))", text) and "methyl" not in text:
        return [text[2:]] if "amide" not in text and "imide" not in text else []
    if found := re.fullmatch(r"([\d,]+)-([a-z]+?)((?:di|tri)?ol|one|ene)", text):
        return [f"{found[2]}-{found[1]}-{found[3]}"]
    if found := re.fullmatch(r"([a-z]+)-([\d,]+)-((?:di|tri)?ol|one|ene)", text):
        return [f"{found[2]}-{found[1]}{found[3]}"]
    return []
