"""Workbooks, read as their sender saw them. Start at `opening`.

In the reader's process:   opening, doubts
In a child, under a cap:   unpacking, then xlsx, xls, ods, spreadsheetml or web_pages, then shown_cells
What the formats share:    stored, number_formats, figures
"""
