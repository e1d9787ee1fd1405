"""The paper's worked examples, its Figures 1 to 3."""

import pandas as pd

import wbc_dask as wbc

prices = pd.DataFrame([(5, 9), (7, 7), (10, 10), (10, 4)], index=list("ABCD"))
baskets = pd.DataFrame([(8, 6), (7, 10), (1, 9), (10, 2)], index=list("ABCD"))

print("Figure 1: Fisher is not transitive, and GEKS breaks a bound")
three = wbc.compare(prices[:3], baskets[:3])
for method in ("fisher", "geks"):
    print(f"\n{method}\n{three.index(method).round(3)}")
lower, upper, geks = (table.loc["C", "B"] for table in (three.lower, three.upper, three.index("geks")))
print(f"\nFrom C to B the bounds are {lower:.3f} and {upper:.3f}, and GEKS is {geks:.3f}.\n")

panels = {
    "a": ([(1, 1), (10, 0.1), (0.1, 10)], [(1, 2), (1, 100), (1000, 10)]),
    "b": ([(2.5, 4.5, 2), (3.5, 1, 5.5), (5.5, 3, 2.5)], [(5, 3.5, 1), (3.5, 4, 2.5), (3.5, 2, 5.5)]),
    "c": ([(10, 10), (1, 2), (10, 5), (4, 15)], [(5, 5), (10, 10), (1, 1), (2, 6)]),
}
for name, data in panels.items():
    panel = wbc.compare(*data)
    print(
        f"Figure 2{name}: CEWEC", "holds" if panel.consistent else f"fails, at an efficiency of {panel.efficiency:.3f}"
    )

print("\nFigure 3: D, valued from outside the hub")
four = wbc.compare(prices, baskets, hub=["A", "B", "C"])
lower, upper, gss = (table.loc["D", "A"] for table in (four.lower, four.upper, four.gss))
print(f"From D to A the bounds are {lower:.6f} and {upper:.6f}, and the GSS is {gss:.6f}.")
