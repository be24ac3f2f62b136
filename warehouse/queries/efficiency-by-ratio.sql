-- How the efficiency of the worm series falls with ratio, at 1000 r/min.
PIVOT (
    SELECT series, ratio, efficiency FROM ratings
    WHERE n1_rpm = 1000 AND series IN ('CW', 'TP', 'WH') AND status <> 'suspect'
) ON series USING round(median(efficiency), 2)
ORDER BY ratio;
