-- What each series covers, and the types that can be ordered.
SELECT catalogue, series, count(DISTINCT size) AS sizes, min(ratio) AS least_ratio, max(ratio) AS most_ratio,
       max(t2_nm) FILTER (WHERE status <> 'suspect') AS most_t2_nm, any_value(types) AS types
FROM ratings
JOIN (SELECT catalogue, series, string_agg(type, ' ' ORDER BY type) AS types FROM models WHERE is_current GROUP BY ALL)
    USING (catalogue, series)
GROUP BY catalogue, series
ORDER BY catalogue, series;
