"""Figures and pages, from stored results alone. Nothing else imports hvPlot or Panel."""

from wbc_dask.report.process import warnings_kept

with warnings_kept():  # importing these changes how the whole process warns
    import holoviews.plotting.bokeh  # noqa: F401
    import hvplot  # noqa: F401
