"""The indices that statistical offices publish for one place's periods: matched goods, rolling windows and splices.

Offices fill no gaps. Their Törnqvist index compares two periods on the goods that were bought in both, with shares
taken among those. An index that needs two periods with no such good is left out.
"""

import numpy as np

from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix, Relation, Vector, blocks

MATCHED = ("matched_chain", "matched_ccd")
SPLICES = ("movement_splice", "window_splice", "half_splice", "mean_splice", "published_splice")


class Purchases:
    """What was seen to be bought, ``[period, good]``, with the periods in order of time."""

    def __init__(self, market: Market, filled: Relation, in_time: Ids) -> None:
        self.bought = ((market.quantities > 0) & ~filled)[in_time]
        self.spending = np.where(self.bought, (market.prices * market.quantities)[in_time], 0.0)
        prices, goods = market.prices[in_time], np.arange(self.bought.shape[1])
        first_seen = prices[self.bought.argmax(axis=0), goods]  # dividing by it takes out the goods' units
        self.logs = np.where(self.bought, np.log(prices / first_seen), 0.0)

    def log_tornqvist(self, bases: Ids, partners: Ids) -> Matrix:
        """The log of the matched Törnqvist index, ``[base, partner]``."""
        return (self._at_own_shares(bases, partners) - self._at_own_shares(partners, bases).T) / 2

    def _at_own_shares(self, bases: Ids, partners: Ids) -> Matrix:
        """The mean log price relative of the matched goods, weighted by the base's spending on them."""
        spent, also_bought = self.spending[bases], self.bought[partners].T.astype(float)
        change, matched = spent @ self.logs[partners].T - (spent * self.logs[bases]) @ also_bought, spent @ also_bought
        return change / np.where(matched > 0, matched, np.nan)

    def log_chain(self) -> Vector:
        """Log price levels from the comparison of each period with the next."""
        links = [self.log_tornqvist(part, part + 1).diagonal() for part in blocks(len(self.bought) - 1)]
        return np.cumsum(np.concatenate([[0.0], *links]))

    def log_ccd(self, periods: Ids) -> Vector:
        """Log price levels from the GEKS step over some periods, with the first at 0."""
        sums = np.sum([self.log_tornqvist(periods[part], periods).sum(axis=0) for part in blocks(len(periods))], axis=0)
        return (sums - sums[0]) / len(periods)

    def nearest_unmatched(self) -> tuple[int, ...]:
        """The two periods that are nearest in time of those that share no good. It is empty if all share one."""
        for apart in range(1, len(self.bought)):
            shares_one = (self.bought[:-apart] & self.bought[apart:]).any(axis=1)
            if not shares_one.all():
                return int(shares_one.argmin()), int(shares_one.argmin()) + apart
        return ()


def office_indices(market: Market, filled: Relation, in_time: Ids, window: int | None) -> dict[str, Vector]:
    """The matched indices if any price was filled, and the splices if there is a window."""
    purchases, logs = Purchases(market, filled, in_time), {}
    if filled.any():
        logs = {"matched_chain": purchases.log_chain(), "matched_ccd": purchases.log_ccd(np.arange(len(in_time)))}
    if window is not None:
        logs |= log_splices(purchases, min(window, len(in_time)))  # a stress test leaves out a period
    back = np.argsort(in_time)
    return {name: np.exp(own[back]) for name, own in logs.items() if np.isfinite(own).all()}


def log_splices(purchases: Purchases, window: int) -> dict[str, Vector]:
    """Log price levels that are never revised: the first window's, and then one step for each later window.

    Through a period k that the new window shares with the old one, the step from t - 1 to t is

        (new[t] / new[k]) / (old[t - 1] / old[k])

    and the splices differ in their choice of k.
    """
    count = len(purchases.bought)
    old = purchases.log_ccd(np.arange(window))
    levels = {name: np.r_[old, np.zeros(count - window)] for name in SPLICES}
    for t in range(window, count):
        shared = np.arange(t - window + 1, t)
        new = purchases.log_ccd(np.r_[shared, t])
        since = new[-1] - new[:-1]  # from each shared period to t
        through = since - (old[-1] - old[1:])
        published = levels["published_splice"][shared]
        steps = {
            "movement_splice": through[-1],
            "window_splice": through[0],
            "half_splice": through[(window - 1) // 2],
            "mean_splice": through.mean(),
            "published_splice": (since - (published[-1] - published)).mean(),
        }
        for name, step in steps.items():
            levels[name][t] = levels[name][t - 1] + step
        old = new
    return levels
