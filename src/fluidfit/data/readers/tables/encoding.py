"""Finding the encoding of a text file, and decoding it."""

import codecs
import re

from fluidfit.core.errors import InputError
from fluidfit.data.readers.tables.sheet import Log

_BYTE_ORDER_MARKS = {
    "UTF-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "UTF-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
# These bytes are the same in most Windows code pages: degree, plus-minus, powers, micro, dot, dashes, no-break space.
_SYMBOLS = b"\xb0\xb1\xb2\xb3\xb9\xb5\xb7\xba\xd7\x96\x97\xa0"
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff]")


def decode(content: bytes, file: str, log: Log) -> tuple[str, str]:
    """Return the text and the name of its encoding."""
    if encoding := _utf_16_or_32(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(f"{file}: damaged or incomplete {encoding} text. Save it again, as UTF-8.") from error
    else:
        text, encoding = _decode_8_bit(content.removeprefix(codecs.BOM_UTF8), file, log)
    head = text[:4000].rstrip("\x00")
    if len(_CONTROL.findall(head)) > len(head) / 12 + 2:
        raise InputError(f"{file} is not a text table, a workbook or ThermoML. Save it as CSV or as .xlsx.")
    return _CONTROL.sub(" ", re.sub(r"\x1b\[[\d;]*m|[\u200b\u200e\u200f]", "", text)), encoding


def _utf_16_or_32(content: bytes) -> str | None:
    """Return the name of the encoding if it is UTF-16 or UTF-32, and otherwise None."""
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    head = content[:400]
    for encoding, zeros, letters in (("UTF-16-LE", head[1::2], head[::2]), ("UTF-16-BE", head[::2], head[1::2])):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _decode_8_bit(content: bytes, file: str, log: Log) -> tuple[str, str]:
    """Decode UTF-8 or a Windows code page. Return the text and the name of the encoding."""
    try:
        return content.decode(), "UTF-8"
    except UnicodeDecodeError:
        pass
    letters = content.translate(None, bytes(range(128)) + _SYMBOLS)
    mixed = content.decode(errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed))
    if strays < len(re.findall("[\x80-\ud7ff]", mixed)):
        encoding = "UTF-8 with stray cp1252 letters"
        text = re.sub("[\udc80-\udcff]", lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
    else:
        encoding = _code_page(content) if letters else "cp1252"
        text = content.decode(encoding, "replace")
    if letters:
        log.warn(
            "assumed-encoding",
            f"{file} does not state its encoding, and is read as {encoding}. If a name looks wrong, save it as UTF-8.",
        )
    return text, encoding


def _code_page(content: bytes) -> str:
    """Guess the Windows code page."""
    if not re.search(rb"[\x80-\xff]{3}|[\x80-\x9f][\x80-\xff]", content.translate(None, _SYMBOLS)):
        return "cp1252"  # single accents, as in the western languages
    from charset_normalizer import from_bytes

    words = dict.fromkeys(re.findall(rb"[\x40-\xff ]+", content[:1_000_000]))
    best = from_bytes(b"\n".join(word for word in words if not word.isascii()), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
