-- Cells of rating tables that did not land, by table and reason.
SELECT r.catalogue, r.file, min(r.line) AS first_line, count(*) AS cells, r.reason
FROM rejects r JOIN source_tables t USING (table_id)
WHERE r.is_current AND t.kind = 'ratings' AND r.cause <> 'not_a_rating'
GROUP BY r.catalogue, r.file, table_id, r.reason
ORDER BY cells DESC;
