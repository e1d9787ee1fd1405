"""Charts as data, and how hvPlot draws them."""
