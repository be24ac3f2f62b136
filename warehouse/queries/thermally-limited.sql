-- Ratings that heat limits to under half of their mechanical power, in a large room with no cooling.
SELECT r.catalogue, r.series, r.size, r.ratio, r.p1_kw, f.value AS thermal_kw
FROM ratings r
JOIN facts f USING (catalogue, edition, series, size)
WHERE f.condition = 'site=large-room,cooling=none' AND r.n1_rpm = 1500 AND f.value < r.p1_kw / 2
ORDER BY f.value / r.p1_kw;
