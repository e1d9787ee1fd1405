"""From facts to figures: sales to unit values, and measures to prices and spending, many periods at a time."""
