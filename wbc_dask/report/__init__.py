"""Figures and pages, from stored results alone. Nothing else imports hvPlot or Panel."""
