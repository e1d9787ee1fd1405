"""The paper's worked examples, its Figures 1 to 3."""

import pandas as pd

import wbc_dask as wbc


def run(prices, baskets, **options):
    rows = [
        (country, f"good {number}", price, quantity)
        for country, p, q in zip("ABCD", prices, baskets, strict=False)
        for number, (price, quantity) in enumerate(zip(p, q, strict=True), 1)
    ]
    data = pd.DataFrame(rows, columns=["country", "good", "price", "quantity_per_capita"])
    return wbc.run(data, tastes="general", base="A", **options)


prices, baskets = [(5, 9), (7, 7), (10, 10), (10, 4)], [(8, 6), (7, 10), (1, 9), (10, 2)]

print("Figure 1: Fisher is not transitive, and GEKS breaks a bound")
three = run(prices[:3], baskets[:3])
print(three.table("indices").query("method in ('fisher', 'geks') and base != partner").round(3))
print(three.sql("select base, partner, value, side, corrected from violations where method = 'geks'"))
print(three.sql("select partner, classical_upper as laspeyres from bounds where base = 'C'"))

panels = {
    "a": ([(1, 1), (10, 0.1), (0.1, 10)], [(1, 2), (1, 100), (1000, 10)]),
    "b": ([(2.5, 4.5, 2), (3.5, 1, 5.5), (5.5, 3, 2.5)], [(5, 3.5, 1), (3.5, 4, 2.5), (3.5, 2, 5.5)]),
    "c": ([(10, 10), (1, 2), (10, 5), (4, 15)], [(5, 5), (10, 10), (1, 1), (2, 6)]),
}
for name, data in panels.items():
    cycles = [" > ".join(cycle) for cycle in run(*data).table("cycles")["countries"]]
    print(f"\nFigure 2{name}:", f"CEWEC fails, by the cycle {cycles[0]}" if cycles else "CEWEC holds")

print("\nFigure 3: D, valued from outside the hub")
print(run(prices, baskets, hub=["A", "B", "C"]).explain("D", "A"))
