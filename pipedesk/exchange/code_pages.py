"""The text of a file that does not say what it is encoded in.

A list has too few words for statistics to tell one Latin code page from another: charset-normalizer takes the
`Kühlwasser` of a Windows file for `K³hlwasser`. So it tells only other scripts, and among Latin pages spelling decides.
A page fits if it gives words of one of its languages. Where several fit, the letters that they differ on are given up,
not guessed.
"""

import codecs
import locale
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from charset_normalizer import from_bytes

from pipedesk.exchange.files import encoding_of
from pipedesk.model import InputError

LOST = "\N{REPLACEMENT CHARACTER}"
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp850": "Western DOS",
    "cp852": "Central European DOS",
    "cp866": "Cyrillic DOS",
    "mac_roman": "Western Mac",
}
"""Those to offer, by Python's names for them."""
_MOST_SAMPLED, _LONGEST_STRETCH = 2000, 1000
_MOSTLY = 0.75
"""The share of the words that a language has to spell, where it does not spell them all."""
_VOWELS = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿœāăąēėęěīįıőūůűų"  # noqa: RUF001


class _Language(NamedTuple):
    letters: str
    """Beyond ASCII, in lower case."""
    never: str
    """A pattern for what its words do not have. V stands for a vowel, and C for any other letter."""

    def spells(self, word: str) -> bool:
        never = self.never.replace("V", f"[{_VOWELS}]").replace("C", f"[^{_VOWELS}]")
        return all(x.isascii() or x in self.letters for x in word) and not re.search(never, word)


_WESTERN = (
    _Language("äöüßé", "^ß|Cß"),  # German
    _Language("àâçéèêëîïôùûüœæ", "ç(?![aoôuû])|à.|[^o]ù|^ù|Cï|^[ïûë]|[âèêîô]V|[âèê]$"),  # French
    _Language("áéíóúñü", "[^g]ü|Cñ|[áéíóú].*[áéíóú]"),  # Spanish
    _Language("áâãàçéêíóôõú", "ç(?![aáãoôõuú])|^[çõ]|õ(?!e)|.à|ã(?![oes]|$)"),  # Portuguese
    _Language("àèéìòù", "[àèéìòù]."),  # Italian
    _Language("àçéèíïóòúü", "ç[ei]|çC|Cï|[^gqaeio]ü|[àéèíóòú].*[àéèíóòú]"),  # Catalan
    _Language("éëïöü", "C[ëï]|^[ëï]"),  # Dutch
    _Language("æøåé", "[aiouy]ø|ø[aou]|[aiou]æ|æ[aiou]"),  # Danish and Norwegian
    _Language("åäöé", "åå"),  # Swedish and Finnish
    _Language("áðéíóúýþæö", "^ð|Cý$"),  # Icelandic
)
_CENTRAL = (
    _Language(  # Czech
        "áčďéěíňóřšťúůýž", "[^bdfmnptv]ě|[ěé]V|Vů|^[ůýěéňť]|(^|C)ř(C|$)(?<![hk]ř[bt])|[jlnrs]ř|[ďňť][eií]|ičr|[qw]"
    ),
    _Language(  # Slovak
        "áäčďéíĺľňóôŕšťúýž", "[^bmpv]ä|Vô|éV|[^bdhkpst]ĺ|[^dhkmtv]ŕ|[ĺŕ](V|$)|^[ĺŕýäé]|[ďňť][eií]|ičr|[qw]"
    ),
    _Language("ąćęłńóśźż", "^[ąęń]|[ćńśź]V|[^aeiouyąęódr]ź|[^aeiouyąęóśź]ć|ć[^dcmw]|Cń|ó$|ę[aeimnouyr]"),  # Polish
    _Language("áéíóöőúüű", "[őű][őű]"),  # Hungarian
    _Language("čćđšž", "ć[^aeiounk]|[čđ][^aeiouijklmnrtvb]|[qwxy]"),  # Croatian and Slovene
    _Language("ăâîşţ", "^â|â$|ţC|ăo|ă.*[ky]"),  # Romanian
)
_TURKISH = (_Language("çğıöşüâîû", "^ğ|Cğ|[qwx]"),)
_BALTIC = (
    _Language("ąčęėįšųūž", "[^e]į[^sj]|č(C|$)|ų[^js]|[ąę][^jrsž]|^[ęų]|[aeouy][ąęėų]|[qwx]"),  # Lithuanian
    _Language("āčēģīķļņšūž", "[āēīū][aeouāēīū]|[ģķ](C|$)|č(C|$)|C[ņļ](C|$)|[qwxy]"),  # Latvian
    _Language("äöõüšž", "õ$|[cqwxy]|[äöõü][šž]"),  # Estonian
)
_LATIN: Mapping[str, tuple[_Language, ...]] = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": _TURKISH,
    "cp1257": _BALTIC,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
    "mac_roman": _WESTERN,
}
_DOS_AND_MAC = ("cp850", "cp852", "mac_roman")
"""Excel still offers them. Their commonest letters are the bytes 0x80 to 0xA5."""
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp932", "gb18030", "euc_kr", "cp950")
_NEVER_GUESSED = ("cp1255", "cp1256", "cp874")
"""Hebrew, Arabic and Thai. They fit too much else, and are tried only so that they are not taken for another script."""
_WINDOWS_NAMES = {"cp936": "gb18030", "cp949": "euc_kr"}

_LETTER = r"[^\W\d_²³¹¼½¾ºªµ]"
_SIGN = re.compile(
    rf"(?<=[mtnMT])(?:²|³(?!{_LETTER}))"  # units, as in kg/cm²g
    rf"|(?<![^\W\d_nN])[°ºª](?!{_LETTER}{{2}})"  # 60 °C and Nº
    rf"|(?<!{_LETTER})[¼½¾±§€£©µØø](?!{_LETTER}{{3}})"  # by a number
    rf"|(?<!{_LETTER})[«„“\u2018¿¡×·•]|[»”…®™](?!{_LETTER})"  # before or after a word
    rf"|(?<=[a-zA-Z\d])[\u2019\xb4]|(?<=[\d¼½¾])”"  # apostrophes, feet and inches
    rf"|(?<!{_LETTER})[\xa0\u2013\u2014]|[\xa0\u2013\u2014](?![a-z])"  # spaces and dashes
)
"""Signs in the places where a list has them. Anywhere else they are the letters of another page."""
_SIGNS_IN_A_ROW = re.compile(r"[^\0-\x7f\w\xa0°]{2}")
_GARBLED = re.compile(
    r"[\uff61-\uff9f]"  # half-width katakana, which nearly any bytes are
    r"|[a-z][\u0370-\u0e7f]|[\u0370-\u0e7f][a-z]|[a-zA-Z][^\0-\x7f][a-z]"  # another script within a Latin word
    r"|[\u0430-\u044f][\u0410-\u042f]"  # a capital within a Cyrillic word
)
_SHORT_WORDS = ("à", "è", "é", "å", "ó", "á", "í", "až", "už", "că", "şi", "în")


def decoded(raw: bytes) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed. `LOST` stands for each letter that cannot be told."""
    encoding = encoding_of(raw)
    with suppress(UnicodeDecodeError):
        return raw.decode(encoding), None
    is_marked = encoding != "utf-8" or raw.startswith(b"\xef\xbb\xbf")
    pages = [] if is_marked else _likely_pages(raw)
    if not pages:
        return raw.decode(encoding, "replace"), None
    if len(pages) == 1:
        return raw.decode(pages[0], "replace"), pages[0]
    agreed = (_agreed(bytes([byte]), pages) for byte in range(256))
    return raw.decode("latin-1").translate(dict(enumerate(agreed))), None


def decoded_as(name: str, raw: bytes, encoding: str) -> str:
    """In the encoding that the user names. Raises InputError, which has the file's `name`."""
    try:
        chosen, marked = codecs.lookup(encoding).name, "utf-8" if raw.startswith(codecs.BOM_UTF8) else encoding_of(raw)
        if (marked != "utf-8" or raw.startswith(codecs.BOM_UTF8)) and not chosen.startswith(marked[:6]):
            raise InputError(f"{name} is marked as {marked.upper()}, and not {encoding}. Leave out the encoding.")
        return raw.decode(marked if marked.startswith(chosen) else chosen)
    except InputError:
        raise
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        cause = f"the byte 0x{error.object[error.start]:02X} is not {encoding} text"
        raise InputError(f"{name}, line {line}: {cause}. Choose another encoding.") from None
    except (LookupError, ValueError):
        raise InputError(
            f'encoding: "{encoding[:40]}" is not one of text. Use one such as {", ".join(ENCODINGS)}.'
        ) from None


def _agreed(byte: bytes, pages: Iterable[str]) -> str:
    letters = {byte.decode(page, "replace") for page in pages}
    return letters.pop() if len(letters) == 1 else LOST


def _likely_pages(raw: bytes) -> list[str]:
    """One for each different text. Of several, this computer's own page is taken: the file was likely saved here."""
    sample = _sample_of(raw)
    own = _WINDOWS_NAMES.get(locale.getencoding(), locale.getencoding())
    if pages := _latin_pages(sample):
        by_text = {sample.decode(page, "replace"): page for page in reversed(pages)}
        return [own] if own in pages else list(by_text.values())
    with suppress(UnicodeDecodeError):
        if own in _OTHER_SCRIPTS + _NEVER_GUESSED and sample.decode(own):
            return [own]
    return _page_of_another_script(sample)


def _sample_of(raw: bytes) -> bytes:
    """What stands between spaces, commas or semicolons, where it is not all ASCII. Each comes once."""
    stretches: dict[bytes, None] = {}
    for match in re.finditer(rb"(?<![^\s,;])[^\s,;\x80-\xff]*+[^\s,;]++", raw):
        stretches[match[0][-_LONGEST_STRETCH:]] = None
        if len(stretches) == _MOST_SAMPLED:
            break
    return b"\n".join(stretches)


def _latin_pages(sample: bytes) -> list[str]:
    """Those that give one language. Failing that several, as names may be; and failing that, mostly one."""
    pages = [page for page in _LATIN if page not in _DOS_AND_MAC or re.search(rb"[\x80-\xa5]", sample)]
    fits = {page: [_languages_of(x.decode(page, "replace"), page) for x in sample.split(b"\n")] for page in pages}
    share = {page: max(sum(x in each for each in fits[page]) for x in _LATIN[page]) / len(fits[page]) for page in pages}
    return (
        [page for page in pages if share[page] == 1]
        or [page for page in pages if all(fits[page])]
        or [page for page in pages if share[page] >= _MOSTLY]
    )


def _languages_of(text: str, page: str) -> list[_Language]:
    words = _words_in(text)
    return [] if words is None else [each for each in _LATIN[page] if all(map(each.spells, words))]


def _words_in(text: str) -> set[str] | None:
    """Those that are not ASCII, in lower case. None if any of them is no word in any language."""
    without_signs = _SIGN.sub(" ", text)
    if _SIGNS_IN_A_ROW.search(text) or not re.sub(_LETTER, "", without_signs).isascii():
        return None
    words = {word for word in re.findall(f"{_LETTER}+", without_signs) if not word.isascii()}
    if any(not x.isascii() and x.isupper() for word in words if not word.replace("ß", "").isupper() for x in word[1:]):
        return None
    words = {word.replace("İ", "i").lower() for word in words}
    return words if all(word in _SHORT_WORDS or _is_pronounceable(word) for word in words) else None


def _is_pronounceable(word: str) -> bool:
    """Other scripts come out as runs of accented letters."""
    return bool(re.search("[a-z]", word) and re.search(f"[{_VOWELS}lrĺŕ]", word) and not re.search("[^a-z]{5}", word))


def _page_of_another_script(sample: bytes) -> list[str]:
    """The one that is plainly the best, if any is."""
    matches = from_bytes(sample, cp_isolation=[*_OTHER_SCRIPTS, *_NEVER_GUESSED])
    fitting = sorted((match for match in matches if not _GARBLED.search(str(match))), key=lambda match: match.chaos)
    best = [match.encoding for match in fitting if match.chaos == fitting[0].chaos]
    return best if len(best) == 1 and best[0] in _OTHER_SCRIPTS else []
