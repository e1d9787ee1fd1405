"""The mathematics, on arrays: no files, SQL, Dask or plots.

Every matrix over pairs of countries is indexed ``[base, partner]``. A price index holds the partner's
currency per unit of the base's, at the base's living standard.
"""
