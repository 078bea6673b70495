"""One function for each business act: check the right, check the state, write, record.

The desk's set-up:         rulebooks, calendars, parties
Data in:                   uploads, senders, imports, sending, submissions, values, changes
Running a day:             queue, sweeps, runs, gathering, precedents, snapshots, flags
People's rulings:          decisions, judgments, curves, recusals
Reading a day:             days, outcomes, due_values, proposals, whatif, monitoring
Lists, and who sees them:  listing, visibility
Published prices:          prices, replay, spans
What a correction does:    fixes, mistyped, revisions, hindsight, whole_strips
"""
