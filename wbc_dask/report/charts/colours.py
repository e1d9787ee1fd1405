"""The colours, from Paul Tol's schemes for colour-blind readers. Each has one meaning throughout."""

HUB, OUTSIDER = "#4455aa", "#ee7733"
ABOVE, BELOW = "#aa3377", "#33bbee"  # and the upper and the lower bound
GSS, GEKS, RATES = "#009988", "#222222", "#999999"
CHOSEN = "#ffd23f"  # the reader's own country
CHAINED, ESTIMATE = "#0077bb", "#663333"
LIMITED = "#7d8796"  # the bounds under a limit on substitution
INK, FAINT, NO_DATA = "#555555", "#c4c8cf", "#e9ebee"

RISING = (("#c9eefb", BELOW, "#06394d"),)
"""A colour scale is made of runs of colours, each shaded evenly."""
EITHER_SIDE = (("#06394d", BELOW, "#b5e6f9"), ("#edbfd9", ABOVE, "#4a1231"))

_METHODS = {
    "gss": (GSS, "solid"),
    "afriat": (GSS, "dotted"),
    "geks": (GEKS, "solid"),
    "ccd": (GEKS, "dashed"),
    "fisher": ("#997700", "solid"),
    "tornqvist": ("#997700", "dashed"),
    "spanning_tree": ("#997700", "dotted"),
    "chained_fisher": (CHAINED, "solid"),
    "chained_tornqvist": (CHAINED, "dashed"),
    "matched_chain": (CHAINED, "solid"),
    "matched_ccd": (GEKS, "dashed"),
    "movement_splice": (CHAINED, "dotted"),
    "window_splice": ("#997700", "dashdot"),
    "half_splice": ("#225522", "solid"),
    "mean_splice": ("#cc3311", "dashdot"),
    "published_splice": (GSS, "dashed"),
    "geary_khamis": ("#cc3311", "solid"),
    "geary_khamis_weighted": ("#cc3311", "dashed"),
    "ikle": ("#cc3311", "dotted"),
    "rao": ("#225522", "dashdot"),
    "official": (GEKS, "dotted"),
    "exchange_rate": (RATES, "solid"),
}


def of_method(method: str) -> dict[str, str]:
    """The colour and dashes of a method's line. Users' own indices share one style."""
    colour, dash = _METHODS.get(method, (RATES, "dashdot"))
    return {"colour": colour, "dash": dash}
