-- The smallest size of each series that is rated for 5,000 N·m at about ratio 20 and 1500 r/min.
SELECT catalogue, series, arg_min(size, t2_nm) AS size, arg_min(ratio, t2_nm) AS ratio, min(t2_nm) AS t2_nm
FROM ratings
WHERE t2_nm >= 5000 AND ratio BETWEEN 19 AND 21 AND n1_rpm = 1500 AND status <> 'suspect'
GROUP BY catalogue, series
ORDER BY t2_nm;
