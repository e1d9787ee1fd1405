"""Which country, or which group of countries, a code or a name stands for. Nothing is matched by likeness."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from enum import Enum
from functools import cache, lru_cache

UNITED_STATES = ("USA", "US", "UNITED STATES")
SHORT = {"st": "saint", "rep": "republic", "dem": "democratic", "fed": "federated", "sts": "states", "is": "islands"}
FILLERS = {"the", "of", "and", "incl", "including"}

# What statistical offices write, where ISO 3166 has something else.
OTHER_CODES = {"EL": "GRC", "UK": "GBR", "XK": "XKX", "XKX": "XKX", "XKV": "XKX", "KSV": "XKX", "RUT": "RUS"}
OTHER_CODES |= {"ROM": "ROU", "ZAR": "COD", "TMP": "TLS", "WBG": "PSE", "ADO": "AND", "IMY": "IMN"}
OTHER_NAMES = {
    "BIH": "Bosnia and Herz.",
    "BON": "Bonaire",
    "BRN": "Brunei",
    "CHN": "China (mainland)|Mainland China",
    "CIV": "Ivory Coast",
    "COD": "DR Congo|Congo-Kinshasa",
    "COG": "Congo-Brazzaville",
    "CPV": "Cape Verde",
    "DEU": "Germany (until 1990 former territory of the FRG)",
    "EGY": "Egypt, Arab Rep.",
    "FLK": "Falkland Islands",
    "GBR": "Great Britain|U.K.",
    "GNQ": "Eq. Guinea",
    "HKG": "Hong Kong SAR, China|Hong Kong SAR|Hong Kong, China",
    "KOR": "Korea",
    "LAO": "Lao PDR",
    "MAC": "Macao SAR, China|Macao SAR|Macao, China|Macau",
    "MKD": "Macedonia|Macedonia, FYR|Former Yugoslav Republic of Macedonia",
    "MMR": "Burma",
    "NLD": "Netherlands (Kingdom of the)",
    "PRI": "Puerto Rico (US)",
    "PRK": "Korea, Dem. People's Rep.",
    "PSE": "West Bank and Gaza|Palestine|Palestinian Authority",
    "RUS": "Russia",
    "SOM": "Somalia, Fed. Rep.",
    "SSD": "S. Sudan",
    "SWZ": "Swaziland",
    "SXM": "Sint Maarten",
    "TLS": "East Timor",
    "TUR": "Turkey",
    "TWN": "Taiwan, China|Chinese Taipei",
    "USA": "U.S.|U.S.A.",
    "VEN": "Venezuela, RB",
    "XKX": "Kosovo|Kosovo (under United Nations Security Council Resolution 1244/99)",
    "YEM": "Yemen, Rep.",
}

GROUP_CODE = re.compile(
    # The World Bank's, in three characters and in two
    "AFE|AFR|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|INX|LAC|LCN|LDC|LIC|LMC|LMY|"
    "LTE|MEA|MIC|MNA|NAC|NOC|OEC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN|TSA|TSS|UMC|WLD|"
    "EAB|ECB|LCB|MEB|NAB|SAB|SSB|HIB|LIB|LMB|UMB|"
    "1A|1W|4E|7E|8S|B8|F1|OE|S[1-4]|T[2-7]|V[1-4]|X[C-JL-QTUY]|Z[47F-JQT]|"
    # Eurostat's and the OECD's
    r"(EU|EA|EEA|EFTA|CPC|OECD|G(?=7$|20$))[-_ ]?\d{0,2}([-_ ]?(\d{4}|OECD|E|X\w+))?|OECD_\w+|OECDSO|OAVG|OTO|EUR|"
    r"EU_V|W|WXOECD|"
    r"BRII?CS|ASEAN|CIS|LDCS|LLDCS?|SIDS|OWID_(WRL|AFR|ASI|EUR|EU27|NAM|OCE|SAM|HIC|LIC|LMC|UMC)"
)
EUROPEAN_UNION = re.compile(r"EU(?![A-Z]).*|EUU|EUROPEAN UNION.*")
EUROPEAN = re.compile(rf"{EUROPEAN_UNION.pattern}|EMU|XC|EA(?![A-Z]).*|EURO ?(AREA|ZONE).*")
EU_MEMBERS = frozenset(
    re.findall(
        r"\w+",
        "AUT BEL BGR CYP CZE DEU DNK ESP EST FIN FRA GRC HRV HUN IRL ITA LTU LUX LVA MLT NLD POL PRT ROU SVK SVN SWE",
    )
)
# The regions of the UN's M49 standard, and those of its population estimates
UN_REGIONS = {1, 2, 3, 5, 9, 11, 13, 14, 15, 17, 18, 19, 21, 29, 30, 34, 35, 39, 53, 54, 57, 61, 142, 143, 145, 150}
UN_REGIONS |= {151, 154, 155, 199, 202, 419, 432, 722, 747, 753, *range(900, 936), 941, 947, 948, 954, 957}

_PLACE = (
    r"((north|south|east|west)(ern)?|central|middle|latin|sub saharan) "
    r"|(africa|americas?|asia|europe|oceania|caribbean|pacific|middle east|baltics|melanesia|polynesia) "
)
GROUP_NAME = re.compile(
    rf"({_PLACE})*(africa( eastern southern| western central)?|americas|"
    r"(north|northern|south|latin|central) america|asia|europe|oceania|caribbean|"
    r"pacific|middle east|baltics|melanesia|polynesia|afghanistan pakistan)"
    r"( (icp|benchmark|excluding .*|ida .*|ibrd .*|developing only|all income levels|un|wb|sdg))?"
    r"|(whole |rest )?world( .*)?|arab world|(grand )?total|all( countries| economies)?|australia new zealand"
    r"|euro ?(area|zone)( .*)?|european (union|economic area|free trade association)( .*)?|(non )?oecd( .*)?"
    r"|(high|low|middle|(lower|upper|low) middle) income( .*)?|(ida|ibrd)( .*)?|.*demographic dividend"
    r"|(.* )?small (island developing )?states|.*(developed|developing|indebted poor|candidate) (countries|regions).*"
    r"|(advanced|emerging) .*economies|fragile conflict .*|not classified"
)
MOST, NEARLY_ALL = 0.75, 0.9
ALSO_STATES = frozenset(  # of the United States, as well as countries
    re.findall(r"\w+", "AL AR AS AZ CA CO DE GA GU ID IL IN KY LA MA MD ME MN MO MP MS MT NC NE PA PR SC SD TN VA VI")
)
Fit = Enum("Fit", "NONE POSSIBLE SURE")


@lru_cache(maxsize=1 << 15)
def iso3(text: str) -> str | None:
    """The three-letter code of the country that has this ISO code or number, or this English name."""
    codes, names = _register()
    text = text.strip()
    return codes.get(text.zfill(3) if text.isdecimal() else text.upper()) or names.get(_folded(text))


@lru_cache(maxsize=1 << 15)
def is_group(text: str) -> bool:
    """Whether this is the code or the name of a group of the World Bank, the OECD, Eurostat or the UN."""
    return bool(GROUP_CODE.fullmatch(text.strip().upper())) or is_group_name(text)


def name(code: str) -> str:
    """The short English name of the country with this three-letter code."""
    import pycountry

    about = dict(pycountry.countries.get(alpha_3=code) or {})
    return about.get("common_name") or about.get("name") or OTHER_NAMES.get(code, code).split("|")[0]


def is_group_name(text: str) -> bool:
    """Whether this is the name of a group."""
    return bool(GROUP_NAME.fullmatch(" ".join(_words(text)))) and iso3(text) is None


def are_countries(codes: Collection[str]) -> bool:
    """Whether these stand for countries, and are not states, towns or serial numbers that resemble some."""
    return fit(dict.fromkeys(codes, "")) is Fit.SURE


def fit(names: Mapping[str, str]) -> Fit:
    """How well a column of codes, each with its name or none, fits the lists of countries. Groups count for nothing."""
    numbered = all(map(str.isdecimal, names))
    codes = [code for code in names if not (int(code) in UN_REGIONS if numbered else is_group(code))]
    known = [code for code in codes if iso3(code)]
    agreeing = [iso3(code) == iso3(names[code]) for code in known if iso3(names[code])]
    if not known or sum(agreeing) < NEARLY_ALL * len(agreeing):
        return Fit.NONE
    if not numbered and any(len(code) != 2 for code in codes):
        return (
            Fit.SURE if len(known) >= MOST * len(codes) else Fit.POSSIBLE if 2 * len(known) > len(codes) else Fit.NONE
        )
    # A quarter of all numbers, and a third of all pairs of letters, are some country's.
    if 2 * len(agreeing) > len(codes):
        return Fit.SURE
    if len(known) < NEARLY_ALL * len(codes):
        return Fit.NONE
    if numbered:
        plain_to_see = len(known) > 2 and max(map(int, known)) > 200 and not any(names.values())
    else:
        plain_to_see = not ALSO_STATES.issuperset(map(str.upper, codes))
    return Fit.SURE if plain_to_see else Fit.POSSIBLE


def _words(text: str) -> list[str]:
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))  # without accents
    return [SHORT.get(word, word) for word in re.findall(r"[^\W_]+", letters.casefold()) if word not in FILLERS]


def _folded(name: str) -> str:
    """A name in a form that ignores accents, punctuation and the order of words: ``Korea, Rep.``."""
    return " ".join(sorted(_words(name)))


@cache
def _register() -> tuple[dict[str, str], dict[str, str]]:
    """Three-letter codes, by code and by name."""
    import pycountry

    codes, names = dict(OTHER_CODES), dict[str, str]()
    for country in pycountry.countries:
        codes |= dict.fromkeys((country.alpha_2, country.alpha_3, country.numeric), country.alpha_3)
        spellings = (dict(country).get(field) for field in ("name", "official_name", "common_name"))
        names |= {_folded(name): country.alpha_3 for name in spellings if name}
    names |= {_folded(name): code for code, line in OTHER_NAMES.items() for name in line.split("|")}
    return codes, names
