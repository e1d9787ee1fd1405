"""The report, drawn again from stored results."""

from pathlib import Path

from benchmarks.measure import Cost, show, simulated_file, wbc


def report(folder: Path) -> None:
    """wbc report, with both tastes"""

    def drawn(countries: int, years: int, *options: str) -> tuple[Cost, float]:
        wbc("run", simulated_file(folder, countries, years), *options, "--no-report", "-o", folder)
        return wbc("report", folder, repeat=2), (folder / "report.html").stat().st_size / 1e6

    (one, _), (thirty, megabytes) = drawn(173, 1), drawn(173, 30)
    show("seconds for one year of 173", one.seconds)
    show("seconds for 30 years", thirty.seconds)
    show("time, 30 years over one", thirty.seconds / one.seconds, most=3)
    show("MB for 30 years", megabytes, most=32)
    show("size at 700 countries over that at 350 (N squared would give 4)", drawn(700, 1)[1] / drawn(350, 1)[1], most=2)
    pooled, megabytes = drawn(173, 10, "--pool")
    show("seconds for ten years pooled", pooled.seconds)
    show("GB of memory for ten years pooled", pooled.gigabytes, most=2)
    show("MB for ten years pooled", megabytes)
