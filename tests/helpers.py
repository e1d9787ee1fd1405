"""Small markets for property tests, and comparisons of whole results."""

import numpy as np
import pandas as pd
import pyarrow as pa
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

from wbc_dask.method import harp, hub
from wbc_dask.method.bounds import assemble
from wbc_dask.method.market import Market, Weights
from wbc_dask.sources.reading import read

UNIT_FREE = (
    "appraisal",
    "consistency",
    "hub",
    "cycles",
    "edges",
    "improvements",
    "base_sensitivity",
    "lorenz",
    "revealed",
    "reversals",
    "appraisal_by_year",
)
EVERYTHING = (
    *UNIT_FREE,
    "countries",
    "prices",
    "quantities",
    "bounds",
    "indices",
    "parities",
    "outsiders",
    "world",
    "living_standards",
    "world_living_standard",
    "violations",
    "suspects",
    "substitution_bounds",
    "substitution_world",
    "substitution_needed",
    "internal.rises",
)


@st.composite
def markets(draw, countries=7, goods=9):
    """Random data, or small whole numbers that tie often, with duplicates, proportional prices and zeros."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(1, countries)), draw(st.integers(1, goods))
    if draw(st.booleans()):
        p, q = rng.integers(1, 4, shape).astype(float), rng.integers(1, 4, shape).astype(float)
    else:
        p, q = rng.lognormal(0, draw(st.sampled_from([0.2, 1, 2])), shape), rng.lognormal(0, 0.7, shape)
    if draw(st.booleans()):
        q *= rng.random(shape) < 0.6
        q[np.arange(len(q)), rng.integers(shape[1], size=len(q))] += 1
    for twist in draw(st.lists(st.sampled_from(["duplicate", "proportional", "same good"]), max_size=3)):
        a, b = rng.integers(len(p), size=2)
        if twist == "same good":
            p[:, 0] = 3 * p[:, -1]
        else:
            p[a] = p[b] * (1 if twist == "duplicate" else 0.7)
            q[a] = q[b] if twist == "duplicate" else q[a]
    return Market(p, q)


def market(prices, quantities):
    return Market(np.array(prices, float), np.array(quantities, float))


def as_weights(matrix):
    """Any square of weights as a Laspeyres graph: each basket is one unit of a good of its own."""
    return Weights(np.array(matrix, float), np.eye(len(matrix)))


def all_bounds(consumer):
    return assemble([consumer.block(bases) for bases in consumer.blocks])


def bounds_of(consumer):
    found = all_bounds(consumer)
    return found.lower, found.upper


def general_hub(data):
    return hub.largest_hub(data.weights, np.ones(len(data)), np.zeros(len(data), bool), 30).members


def homothetic_hub(data):
    everyone = np.arange(len(data))
    return np.isin(everyone, harp.Grower(data.weights.whole()).grow(everyone))


def tidy(prices, quantities, countries="ABCDEFGH"):
    rows = [(countries[i], f"g{g}", prices[i][g], quantities[i][g]) for i, g in np.ndindex(len(prices), len(prices[0]))]
    return pd.DataFrame(rows, columns=["country", "good", "price", "quantity_per_capita"])


def matrix(results, table, column, where="true"):
    rows = results.sql(f"select base, partner, {column} as cell from {table} where {where}")
    return rows.pivot(index="base", columns="partner", values="cell")


def assert_reads_as(tidy, *inputs, rates=True):
    (sample,) = read(inputs).samples
    return assert_sample_is(tidy, sample, rates)


def assert_forms_read_as(tidy, forms, folder=None, rates=True):
    """Each form makes inputs of the table, perhaps in a file. Each gets a year of its own, so one reading tests all."""
    tables = {name: tidy.assign(year=year) for year, name in enumerate(forms, 1981)}
    inputs = []
    for name, table in tables.items():
        made = forms[name](table, folder / name) if folder else forms[name](table)
        inputs += made if isinstance(made, list) else [folder / name if made is None else made]
    dataset = read(inputs)
    samples = dict(zip(forms, dataset.samples, strict=True))
    for name, sample in samples.items():
        try:
            assert_sample_is(tables[name], sample, rates)
        except AssertionError as error:
            error.add_note(f"in the form {name!r}")
            raise
    return samples, dataset.notices


def assert_sample_is(tidy, sample, rates=True):
    table = tidy.assign(quantity=tidy.expenditure / tidy.ppp / tidy.population).pivot(index="country", columns="good")
    assert (sample.label, sample.codes) == (str(tidy.year.iloc[0]), table.index.tolist())
    assert sample.goods.good.tolist() == table.ppp.columns.astype(str).tolist()
    np.testing.assert_allclose(sample.prices, table.ppp, 1e-13)
    np.testing.assert_allclose(sample.quantities, table.quantity, 1e-13)
    np.testing.assert_allclose(sample.population, table.population.iloc[:, 0], 1e-13)
    np.testing.assert_allclose(
        sample.countries.exchange_rate, table.exchange_rate.iloc[:, 0] if rates else np.nan, 1e-13
    )
    return sample


def assert_same(results, expected, tables=EVERYTHING, rtol=1e-10):
    """``rtol=0`` asks for the same bits."""
    with results._database.connection() as ours, expected._database.connection() as theirs:
        for table in tables:
            mine, other = _sorted(ours, table), _sorted(theirs, table)
            assert (mine.schema, len(mine)) == (other.schema, len(other)), table
            for name in mine.column_names:
                if rtol and mine[name].type == pa.float64():
                    np.testing.assert_allclose(mine[name], other[name], rtol, rtol, err_msg=f"{table}.{name}")
                else:
                    assert mine[name].equals(other[name]), f"{table}.{name}"


def _sorted(db, table):
    """In the order of the columns that are not figures."""
    rows = db.table(table).select("columns(lambda name: name <> 'weights')")
    keys = [f'"{name}"' for name, kind in zip(rows.columns, rows.types, strict=True) if kind != "DOUBLE"]
    return rows.order(", ".join(keys)).to_arrow_table()


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}
