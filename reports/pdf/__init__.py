"""Frozen values in, PDF bytes out.

Content is set as `layout.Block`s, which are dealt onto pages once and then painted on a ReportLab canvas.
ReportLab's paragraph markup is never involved, so no text can be read as anything but text.
"""
