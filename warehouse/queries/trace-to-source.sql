-- Where the numbers behind one rating are printed.
SELECT f.quantity, f.value, f.printed, f.status, f.suggested, f.file, f.page, f.line, f.col, t.caption
FROM facts f JOIN source_tables t USING (table_id)
WHERE f.is_current AND f.series = 'CW' AND f.size = '125' AND f.ratio = 40 AND f.n1_rpm = 750;
