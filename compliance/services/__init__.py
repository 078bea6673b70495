"""One function for each business act: check the right, check the state, write, record.

Held deals:     case_states, cases, evidence, impact, queries, case_decisions, reminders
Closing a day:  open_items, gaps, single_source, commentary, signoffs, supervisors
Sources:        sources, credibility, pool, suspensions
Corrections:    corrections, correction_rules, correction_review
Methodologies:  consultations, consultation_rules, consultation_work, comments, backtests, annual_reviews,
                review_figures, removal, upgrade_offers, upgrades
Shared:         policy, outbox, reach, hands, sampling, signing_keys
"""
