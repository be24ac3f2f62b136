-- Open misprints that overstate capacity, the worst first.
SELECT catalogue, series, size, ratio, n1_rpm, quantity, printed, suggested,
       round(value / suggested, 2) AS times_too_high, line
FROM findings
WHERE is_current AND state = 'open' AND overstates AND suggested IS NOT NULL
ORDER BY times_too_high DESC;
