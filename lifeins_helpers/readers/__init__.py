"""Life tables and interest rates, read from files as people have them.

`cells` turns a file into rows of text, `layout` finds the table among them and makes one record
of each figure, and `spelling` reads numbers, units and dates. `life_tables` and `interest` then
narrow the records down to one series, and ask wherever more than one would fit.
"""

from .interest import read_interest_rates, read_yield_curve
from .life_tables import read_life_table

__all__ = ["read_interest_rates", "read_life_table", "read_yield_curve"]
