"""One function for each business act: check the right, check the state, write, record.

The daily report:  publishing, daily, evidence, curves, deadlines
Notices:           notices, advance_notices, anchors, corrections
Consultations:     consultations, consultation_words, extensions
For subscribers:   subscriptions, feeds, exports, sheets, loader_layout, averages, prorating, diary
Audits:            audits, audit_parts, audit_findings, audit_report
Packs and proofs:  packs, pack_contents, pack_tables, day_records, proofs
Looking back:      trail, lineage, looks, ledger_search
"""
