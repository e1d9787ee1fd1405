"""A panel on a Dask cluster, year by year and then pooled.

python examples/panel_on_cluster.py panel.csv                   # starts a small cluster here
python examples/panel_on_cluster.py panel.csv tcp://host:8786
"""

import sys

from distributed import Client

import wbc_dask as wbc

if __name__ == "__main__":
    panel, *address = sys.argv[1:]
    with Client(*address) if address else Client(n_workers=2, dashboard_address="127.0.0.1:0") as client:
        by_year = wbc.run(panel, tastes="general", client=client)
        print(by_year.sql("select sample, hub_size, efficiency from consistency order by sample"))

        pooled = wbc.run(panel, tastes="general", pool=True, client=client)  # PPPs would need deflators= too
        print(pooled.sql("select year, output, gini from world where method = 'gss' order by year"))
