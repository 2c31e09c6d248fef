"""Usage to charges and bills. `rater` is the way in, and `usage` reads the files.

Prices are resolved in Python, once for each distinct case (`pricer`): `catalogue` finds the
contract, `tariffs` its prices on a day, `shortlists` those that bear on some usage, `choice` the
one that holds at a moment, and `quotes` its exact amounts.

Records are then charged in columns (`engine`): `cases` gives each its quote, `pieces` rounds and
cuts it, `allowances` covers what it can, and `verdicts` explains the result. `batches` splits usage
of any size among runs of the engine, and `bills` adds `fees` to the `totals`.
"""
