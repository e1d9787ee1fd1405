"""The method on two arrays: a face on ``method``, with no files, SQL or cluster."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from numbers import Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from wbc_dask import matrices
from wbc_dask.errors import WbcError, counted, suggestion
from wbc_dask.method import appraisal, indices, searches, substitution
from wbc_dask.method.bounds import CONSUMERS, Bounds, assemble, star
from wbc_dask.method.hub import Hub
from wbc_dask.method.job import Job
from wbc_dask.options import TIME_LIMIT
from wbc_dask.solvers.arrays import Ids, Matrix, blocks

FIGURES = pd.Index(["pairs", "above", "below", "error_rate", "error_magnitude"])
Part = TypeVar("Part")


def compare(
    prices: Any,
    quantities: Any,
    population: Any = None,
    base: Any = None,
    tastes: str = "general",
    hub: Any = None,
    keep: Any = None,
    time_limit: float = TIME_LIMIT,
) -> "Comparison":
    """Test whether one consumer fits some baskets, bound the cost of living, and appraise price indices.

    It is the method of `run` on one sample, without files. Nothing is computed until it is asked for.

    Parameters
    ----------
    prices, quantities : list, array or DataFrame, of shape (rows, goods)
        A row is a country or a period. Prices are positive, in each row's own currency. Quantities are per head,
        and 0 or more. DataFrames are aligned by their labels, and give labelled results in the order of `prices`.
    population : list, array or Series, of shape (rows,), optional
        It weighs the rows in the choice among hubs, and in ``geary_khamis_weighted``.
    base : label or position, optional
        The row against which the homothetic hub's search measures prices. The default is the first. Results hold
        every row as a base, whatever this is.
    tastes : {"general", "homothetic"}
        Under homothetic tastes, budget shares do not change with income.
    hub, keep : mask, or labels or positions, optional
        All the rows that define the reference consumer, or some that must be among them.
    time_limit : float
        Seconds for the search for the largest hub, under general tastes.

    Returns
    -------
    Comparison
        With the attributes `consistent`, `efficiency`, `hub`, `lower`, `upper` and `gss`, and the methods
        `lower_at`, `index` and `appraise`. A matrix is indexed ``[base, partner]``, and holds the partner's currency
        per unit of the base's, at the base's living standard.

    Raises
    ------
    WbcError
        If an argument is unsound. The message names the row and the column.

    Examples
    --------
    >>> import wbc_dask as wbc
    >>> c = wbc.compare([[5, 9], [7, 7], [10, 10]], [[8, 6], [7, 10], [1, 9]])
    >>> c.consistent
    True
    >>> print(c.lower[2, 1].round(3), c.upper[2, 1].round(3), c.index("geks")[2, 1].round(3))
    0.7 0.7 0.719
    """
    if not isinstance(tastes, str) or tastes not in CONSUMERS:
        raise WbcError(f"tastes={tastes!r}: there is no such choice. {suggestion(str(tastes), CONSUMERS)}")
    if not isinstance(time_limit, Real) or not 0 <= time_limit < 1e9:
        raise WbcError(f"time_limit={time_limit!r}: it must be a number of seconds, such as 30.")
    if hub is not None and keep is not None:
        raise WbcError("hub and keep: the first names the whole hub, and the second a part. Give only one.")
    market, rows = matrices.read_market(prices, quantities, population)
    what, given = ("keep", keep) if hub is None else ("hub", hub)
    named = np.zeros(len(market), bool) if given is None else rows.mask(what, given)
    if hub is not None and not named.any():
        raise WbcError("hub: it holds no row. Name one at least.")
    if named.any() and (cycle := CONSUMERS[tastes].violation(market.only(members := np.flatnonzero(named)).weights)):
        path = " -> ".join(rows.name(members[row]) for row in [*cycle, cycle[0]])
        raise WbcError(f"{what}: it is inconsistent under {tastes} tastes, by the cycle {path}. Leave one of them out.")

    order, everyone = rows.in_order(), np.arange(len(market))
    job = Job(
        market=market.only(order),
        given={},
        periods=[(None, everyone)],
        places=everyone,
        base=order.tolist().index(0 if base is None else rows.position("base", base)),
        keep=named[order],
        named_hub=None if hub is None else named[order],
        largest_homothetic=False,
        outsiders_by_budget=False,
        seconds=float(time_limit),
        filled=np.zeros(market.prices.shape, bool),
        window=None,
    )
    return Comparison(job, tastes, rows, order)


class Comparison:
    """What `compare` gives. Each attribute is computed when it is first asked for.

    Examples
    --------
    >>> import pandas as pd
    >>> import wbc_dask as wbc
    >>> prices = pd.DataFrame({"bread": [1, 2, 2], "wine": [2, 1, 2]}, index=["A", "B", "C"])
    >>> quantities = pd.DataFrame({"bread": [1, 2, 4], "wine": [2, 1, 4]}, index=["A", "B", "C"])
    >>> c = wbc.compare(prices, quantities)
    >>> c
    3 rows and 2 goods, under general tastes.
    No one consumer could have chosen all the baskets. Afriat's efficiency is 0.8000.
    The hub holds 2 of the 3 rows.
    """

    def __init__(self, job: Job, tastes: str, rows: matrices.Axis, order: Ids) -> None:
        # The job has the user's rows in this order, which is that of their labels, as in a run.
        self._job, self._tastes, self._rows, self._order, self._back = job, tastes, rows, order, np.argsort(order)

    def __repr__(self) -> str:
        count, goods = self._job.market.prices.shape
        verdict = f"{'One' if self.consistent else 'No one'} consumer could have chosen all the baskets."
        return "\n".join(
            [
                f"{counted(count, 'row')} and {counted(goods, 'good')}, under {self._tastes} tastes.",
                verdict if self.consistent else f"{verdict} Afriat's efficiency is {self.efficiency:.4f}.",
                f"The hub holds {self._hub.members.sum():,} of the {counted(count, 'row')}.",
                *([_cut_short(self._hub, self._job.seconds)] if self._hub.timed_out else []),
            ]
        )

    @cached_property
    def consistent(self) -> bool:
        """Whether one consumer could have chosen all the baskets: GARP, or under homothetic tastes HARP.

        Examples
        --------
        >>> c.consistent
        False
        """
        return CONSUMERS[self._tastes].passes(self._job.market.weights)

    @cached_property
    def efficiency(self) -> float:
        """Afriat's index: the share of each budget that can be held to the test with no violation left.

        A cycle with a tie in it can fail the test at an efficiency of 1, so read `consistent` for the verdict.

        Examples
        --------
        >>> round(c.efficiency, 4)
        0.8
        """
        return CONSUMERS[self._tastes].efficiency(self._job.market.weights)

    @cached_property
    def hub(self) -> Any:
        """A mask of the rows that define the reference consumer.

        It is the largest consistent set, or under homothetic tastes the paper's greedy one. If the time limit cuts
        the search short, the logger ``wbc_dask`` warns of it, and printing the comparison says so.

        Examples
        --------
        >>> c.hub.to_dict()
        {'A': True, 'B': False, 'C': True}
        """
        members = self._hub.members[self._back]
        return members if self._rows.labels is None else pd.Series(members, self._rows.labels, name="hub")

    @cached_property
    def lower(self) -> Any:
        """The lower bounds on the reference consumer's cost of living, ``[base, partner]``.

        Examples
        --------
        >>> print(c.lower.loc["C", "B"].round(3))
        0.5
        """
        return self._shown(self._bounds.lower)

    @cached_property
    def upper(self) -> Any:
        """The upper bounds on the reference consumer's cost of living, ``[base, partner]``.

        Examples
        --------
        >>> print(c.upper.loc["C", "B"].round(3))
        0.75
        """
        return self._shown(self._bounds.upper)

    @cached_property
    def gss(self) -> Any:
        """The generalised star system, ``sqrt(lower * upper)``. A base's row holds the parities against it.

        Examples
        --------
        >>> c.gss.loc["C"].round(3).to_dict()
        {'A': 0.612, 'B': 0.612, 'C': 1.0}
        """
        return self._shown(star(self._bounds.lower, self._bounds.upper))

    def lower_at(self, elasticity: float) -> Any:
        """The lower bounds if the elasticity of substitution is no higher than a limit.

        Each is the greater of `lower` and the Lloyd-Moulton index. Where it is above `upper`, the data contradict the
        limit. It needs general tastes.

        Parameters
        ----------
        elasticity : float
            The limit, 0 or more. At 1, budget shares do not respond to prices.

        Returns
        -------
        array or DataFrame
            The bounds, ``[base, partner]``, with NaN for a base outside the hub.

        Examples
        --------
        >>> c.lower_at(1).loc["C"].round(3).to_dict()
        {'A': 0.707, 'B': 0.707, 'C': 1.0}
        """
        if not isinstance(elasticity, Real) or not 0 <= elasticity < math.inf:
            raise WbcError(f"elasticity={elasticity!r}: it must be a finite number, 0 or more, such as 1.")
        if self._tastes != "general":
            raise WbcError("lower_at: a limit on substitution needs general tastes. Give tastes='general' to compare.")
        lower = self._bounds.lower
        limited = np.full_like(lower, np.nan)
        for base in np.flatnonzero(self._hub.members).tolist():
            limited[base] = substitution.limited_lower(self._job.market, base, lower[base], float(elasticity))
        return self._shown(limited)

    def index(self, method: str) -> Any:
        """A price index for every pair of rows.

        Parameters
        ----------
        method : str
            ``fisher``, ``tornqvist``, ``geks``, ``ccd``, ``geary_khamis``, ``geary_khamis_weighted``, ``ikle``,
            ``rao`` or ``spanning_tree``. For rows in order of time, also ``chained_fisher`` or ``chained_tornqvist``.

        Returns
        -------
        array or DataFrame
            The index, ``[base, partner]``.

        Examples
        --------
        >>> c.index("fisher").loc["C"].round(3).to_dict()
        {'A': 0.791, 'B': 0.791, 'C': 1.0}
        """
        everyone = np.arange(len(self._order))
        return self._shown(indices.between(self._built_in(method), everyone, everyone))

    def appraise(self, index: Any) -> pd.Series:
        """How often, and how far, a price index lies outside the bounds.

        Parameters
        ----------
        index : str, matrix or vector
            A method that `index` knows; or your own index, as a matrix ``[base, partner]`` or as one parity for each
            row. NaN marks what it does not cover.

        Returns
        -------
        Series
            The ordered ``pairs`` that it covers, each row with itself included; the numbers ``above`` and ``below``
            the bounds; their share, ``error_rate``; and ``error_magnitude``, their mean of ``value / upper - 1`` or
            ``lower / value - 1``, which is NaN if there are none.

        Examples
        --------
        >>> c.appraise("fisher").round(3).to_dict()
        {'pairs': 9.0, 'above': 4.0, 'below': 1.0, 'error_rate': 0.556, 'error_magnitude': 0.093}
        """
        values = self._built_in(index) if isinstance(index, str) else self._users_index(index)
        sums = appraisal.tally({"": values}, self._hub.members, self._bounds)
        pairs, above, below, _ = sums.sum(axis=(0, 1))
        return pd.Series(
            [pairs, above, below, *appraisal.error_rates(sums), *appraisal.error_magnitudes(sums)], FIGURES
        )

    @cached_property
    def _hub(self) -> Hub:
        job = self._job
        if self._tastes == "homothetic" and job.named_hub is None:
            greedy = searches.lay_out_greedy(job)
            sets = _on_threads(partial(searches.greedy_sets, greedy), blocks(len(job.market)))
            return searches.homothetic_hub(job, greedy, len(job.market), *sets)
        hub = searches.general_hub(job)
        if hub.timed_out:
            logging.getLogger("wbc_dask").warning("Notice: %s", _cut_short(hub, job.seconds))
        return hub

    @cached_property
    def _bounds(self) -> Bounds:
        consumer = searches.consumer_of(self._job, self._tastes, self._hub)
        return assemble(_on_threads(consumer.block, consumer.blocks))

    def _built_in(self, method: str) -> indices.Index:
        market, known = self._job.market, (*indices.METHODS, *indices.CHAINED)
        if not isinstance(method, str) or method not in known:
            raise WbcError(f"index {method!r}: there is no such method. {suggestion(str(method), known)}")
        if method in indices.CHAINED:
            return indices.chained(method, market, self._back)
        if method == "geary_khamis_weighted" and market.population is None:
            raise WbcError(f"index {method!r}: it needs populations. Give population= to compare.")
        if not indices.is_defined(values := indices.METHODS[method](market)):
            raise WbcError(
                f"index {method!r}: it is not defined, since goods bought in common do not link all the rows firmly "
                "enough. Use another method, such as 'geks'."
            )
        return values

    def _users_index(self, given: Any) -> indices.Index:
        is_matrix = matrices.cells_of("index", given).ndim == 2
        axes = [self._rows, replace(self._rows, noun="column")] if is_matrix else [self._rows]
        values = matrices.numbers("index", given, *axes)
        sound = np.isnan(values) | (np.isfinite(values) & (values > 0))
        matrices.require("index", values, sound, "A value must be positive and finite, or NaN for none.", *axes)
        if not is_matrix:
            return values[self._order]
        return lambda bases, partners: values[np.ix_(self._order[bases], self._order[partners])]

    def _shown(self, matrix: Matrix) -> Any:
        """A copy in the user's order, with their labels."""
        matrix, labels = matrix[np.ix_(self._back, self._back)], self._rows.labels
        if labels is None:
            return matrix
        if labels.nlevels > 1:
            return pd.DataFrame(matrix, labels, labels)
        return pd.DataFrame(matrix, labels.rename("base"), labels.rename("partner"))


def _on_threads(work: Callable[[Ids], Part], parts: list[Ids]) -> list[Part]:
    if len(parts) == 1:
        return [work(parts[0])]
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(CPU_COUNT) as pool:
        return list(pool.map(work, parts))


def _cut_short(hub: Hub, seconds: float) -> str:
    size = int(hub.members.sum())
    doubt = f"one of up to {hub.limit:,} may exist" if hub.limit != size else "another as large may rank first"
    return (
        f"The search for the hub stopped at its time limit of {seconds:g} s. The hub of {counted(size, 'row')} is "
        f"consistent, but {doubt}. Raise time_limit to search further."
    )
