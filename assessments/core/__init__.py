"""The pure function that makes prices: no Django, clock, I/O or binary floats. Start at `assess`.

What goes in and out:        methodology, catalogue, facts, results, codec, errors
What is due, in what order:  schedule, needs, dependencies, loops, sequence
A submission's way:          entries, eligibility, outright, matching, screening, precedents
A price's making:            pricing, methods/, curves/, formulas, evaluation, inputs, values, shares
Arithmetic:                  numbers, units, periods
"""
