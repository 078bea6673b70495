"""The one reader that turns files, forms and API rows into the core's records. Start at `reader`.

Bytes to a grid:        formats, encodings, spelling, delimited, workbooks/, records, sheets
Grid to tables:         table_finder, tables, header_rows, split_dates, across, series_tables, sections,
                        extents, looks, missing_columns
Columns to fields:      headers, columns, stand_ins, series_columns, captions, binding
Which rows count:       selection, called_off
The sender's options:   layout, options, questions
A whole file's habits:  conventions, evidence
Rows to records:        rows, submissions, values, parties, batch
Parts of a submission:  prices, quotes, sides, measures, times, deliveries
Once all are read:      last_checks, refs
One cell:               cells, numbers, two_way, dates, month_names, zones, periods, pricing, units, words
Refusals:               problems, limits
"""
