"""The pure function that makes prices: no Django, clock, I/O or binary floats. Start at `assess`.

What goes in and out:        methodology, rule_sets, catalogue, facts, results, codec, snapshots, errors
What is due, in what order:  schedule, zones, needs, dependencies, loops, sequence
A submission's way:          entries, eligibility, outright, markets, matching, screening, precedents
A price's making:            pricing, methods/, influence/, curves/, formulas, evaluation, inputs, values,
                             shares
Arithmetic and wording:      numbers, units, periods, words
"""
