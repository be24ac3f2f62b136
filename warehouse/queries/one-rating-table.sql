-- One series' input power in kW, laid out as the catalogue prints it.
PIVOT (SELECT size::INTEGER AS size, ratio, n1_rpm, p1_kw FROM ratings WHERE series = 'ZDY')
ON size USING min(p1_kw)
ORDER BY ratio, n1_rpm DESC;
