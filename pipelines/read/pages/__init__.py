"""Tables from pages: PDFs and scans. Both become words and rules, from which one finder builds the tables."""
