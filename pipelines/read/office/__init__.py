"""Workbooks and Word files, as their programs show them.

The XML formats are read here with lxml, as a stream. calamine gives values without their looks; openpyxl and
python-docx give no look that is inherited, and openpyxl needs a whole workbook in memory twice to pair formulas with
their results.
"""
