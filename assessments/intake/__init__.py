"""The one reader that turns files, forms and API rows into the core's records. Start at `reader`.

Bytes to a grid:        formats, encodings, spelling, delimited, workbooks, unpacking, shown_cells, records,
                        sheets
Grid to a table:        tables, headers, columns, binding, series_tables, series_columns, selection
The sender's options:   layout, options
A whole file's habits:  conventions, evidence
Rows to records:        rows, submissions, values, parties, batch
Parts of a submission:  prices, measures, times
One cell:               cells, numbers, dates, zones, periods, pricing, units, words
Refusals:               problems, limits
"""
