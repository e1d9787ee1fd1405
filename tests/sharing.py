"""Work that many tests would repeat, done once in a process."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pandas as pd

from wbc_dask.options import Options

OF_THE_ANALYSIS = ("base", "tastes", "hub", "keep", "homothetic_hub", "outsiders", "time_limit", "window")


def remembering(read):
    """``read``, which reads a table or a file only once for runs that differ in their analysis alone."""
    datasets = {}

    def shared(inputs, options, indices, deflators):
        first = inputs[0]
        is_file = isinstance(first, str | Path) and Path(first).is_file()
        if inputs[1:] or indices or deflators is not None or not (is_file or isinstance(first, pd.DataFrame)):
            return read(inputs, options, indices, deflators)
        content = (str(first), Path(first).read_bytes()) if is_file else (first.to_csv(), str(first.dtypes))
        key = content, replace(options, **{name: getattr(Options(), name) for name in OF_THE_ANALYSIS})
        if key not in datasets:
            datasets[key] = read(inputs, options, indices, deflators)
        return deepcopy(datasets[key])

    return shared


def by_form(blank_figure):
    """``blank_figure``, which draws a form of chart only once for several reports, as one report does for its years."""
    figures = {}

    def shared(chart):
        if chart.form not in figures:
            figures[chart.form] = blank_figure(chart)
        return figures[chart.form]

    return shared
