"""Questions put to stored results: why a bound is what it is, and what it would be at other prices."""
