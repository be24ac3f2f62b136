-- The public views. A write creates them afresh if this file has changed, so they need no migration.

CREATE OR REPLACE VIEW store.current AS
SELECT catalogue, edition, pinned IS NOT NULL AS is_pinned,
       row_number() OVER (PARTITION BY catalogue ORDER BY pinned IS NULL, sort_key DESC, edition DESC) = 1 AS is_current
FROM store.editions LEFT JOIN (SELECT *, true AS pinned FROM store.pins) USING (catalogue, edition);

-- store.facts holds every landed number. Ratings are those that have no symbol or role of their own.
CREATE OR REPLACE VIEW facts AS
SELECT fact_id, catalogue, edition, is_current, series, size, ratio, n1_rpm, n2_rpm, quantity, condition,
       value, printed, status, suggested, table_id, file, page, line, col, finding_id
FROM store.facts JOIN store.current USING (catalogue, edition)
WHERE symbol IS NULL AND role IS NULL;

CREATE OR REPLACE VIEW dimensions AS
SELECT fact_id, catalogue, edition, is_current, series, type, size, ratio_min, ratio_max, symbol, role, variant,
       value, value_min, CASE quantity WHEN 'length_mm' THEN 'mm' WHEN 'weight_kg' THEN 'kg' WHEN 'oil_l' THEN 'L' END
           AS unit,
       fit, printed, status, suggested, table_id, file, page, line, col, finding_id
FROM store.facts JOIN store.current USING (catalogue, edition)
WHERE variant IS NOT NULL;

-- A factor table stands under one series. It also serves the others of that method which print none of their own.
CREATE OR REPLACE VIEW factors AS
WITH printed AS (
    SELECT fact_id, catalogue, edition, series, role, symbol, condition, value, value_min, printed, status, suggested,
           table_id, file, page, line, col, finding_id
    FROM store.facts WHERE quantity = 'factor'
),
members AS (SELECT DISTINCT catalogue, edition, series, method FROM store.models),
lent AS (
    SELECT p.* REPLACE (m.series AS series), p.series AS lender
    FROM printed p
    JOIN members own USING (catalogue, edition, series)
    JOIN members m ON (m.catalogue, m.edition, m.method) = (own.catalogue, own.edition, own.method)
    WHERE own.method IS NOT NULL AND m.method IS NOT NULL AND p.condition NOT LIKE '%type=%'
      AND NOT EXISTS (FROM printed o
                      WHERE (o.catalogue, o.edition, o.series, o.role) = (p.catalogue, p.edition, m.series, p.role))
    QUALIFY lender = arg_min(lender, p.line) OVER (PARTITION BY p.catalogue, p.edition, m.series, p.role)
)
SELECT fact_id, catalogue, edition, is_current, series, role AS factor, symbol,
       regexp_replace(condition, '^factor=\w+,', '') AS condition, value, value_min, printed, status, suggested,
       table_id, file, page, line, col, finding_id
FROM (FROM printed UNION ALL BY NAME FROM lent) JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW load_classes AS
SELECT catalogue, edition, is_current, industry, machine, machine_en, load, only_24_hours, printed,
       table_id, file, page, line, col
FROM store.load_classes JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW findings AS
SELECT finding_id, catalogue, edition, is_current, rule, severity, state, fact_id, series, size, ratio, n1_rpm,
       n2_rpm, quantity, condition, printed, value, suggested, suggestion_kind, overstates, likely_source, cells,
       evidence, evidence_zh, arithmetic, review_reason, table_id, file, page, line, col, confidence, priority
FROM store.findings JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW rejects AS
SELECT catalogue, edition, is_current, table_id, file, page, line, col, printed, cause, reason, reason_zh
FROM store.rejects JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW source_tables AS
SELECT table_id, catalogue, edition, is_current, file, page, line, last_line, caption, kind, series, layout,
       numeric_cells, landed_cells, key_cells, rejected_cells, reader, unknown_headings, shortfall
FROM store.source_tables JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW models AS
SELECT catalogue, edition, is_current, series, type, position, description, stated_efficiency, stages, method,
       method_constants, rules
FROM store.models JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW editions AS
SELECT catalogue, edition, is_current, is_pinned, maker, recipe, files, warnings, ingested_at,
       coalesce(t.n, 0)::INTEGER AS "tables", coalesce(f.n, 0)::INTEGER AS facts,
       coalesce(f.suspects, 0)::INTEGER AS suspects, coalesce(r.n, 0)::INTEGER AS rejects
FROM store.editions
JOIN store.current USING (catalogue, edition)
LEFT JOIN (SELECT catalogue, edition, count(*) AS n FROM store.source_tables GROUP BY catalogue, edition) t
    USING (catalogue, edition)
LEFT JOIN (SELECT catalogue, edition, count(*) AS n, count(*) FILTER (WHERE status = 'suspect') AS suspects
           FROM facts GROUP BY catalogue, edition) f
    USING (catalogue, edition)
LEFT JOIN (SELECT catalogue, edition, count(*) AS n FROM store.rejects GROUP BY catalogue, edition) r
    USING (catalogue, edition);

-- A word in braces stands for one entry for each quantity; see warehouse.py.
CREATE OR REPLACE VIEW ratings AS
WITH cases AS (
    -- n2 keys a rating only where no n1 does: sister tables may round it differently.
    SELECT *, CASE WHEN n1_rpm IS NULL THEN n2_rpm END AS n2_key,
           nullif(regexp_extract(condition, '(?:^|,)ratio=([^,]*)', 1), '') AS ratios,
           regexp_replace(coalesce(condition, ''), '(^|,)(outputs|motor|variant|ratio)=[^,]*', '', 'g') = '' AS is_base
    FROM facts
    WHERE is_current AND quantity IN ({names}) AND NOT regexp_matches(coalesce(condition, ''), '(^|,)(t2_nm|n2)=')
    -- The catalogue's base case counts, or else the most cautious of the others.
    QUALIFY is_base OR NOT bool_or(is_base) OVER (PARTITION BY catalogue, edition, series, size, ratio, ratios, n1_rpm,
                                                               n2_key, quantity)
),
points AS (
    SELECT catalogue, edition, series, size, ratio, ratios, n1_rpm, n2_key,
           arg_min(n2_rpm, line) FILTER (WHERE n2_rpm IS NOT NULL) AS n2_rpm,
           {cautious},
           bool_or(status = 'suspect') AS suspect,
           bool_or(status = 'corrected') AS corrected
    FROM cases
    GROUP BY catalogue, edition, series, size, ratio, ratios, n1_rpm, n2_key
),
at_speed AS (SELECT * FROM points WHERE n1_rpm IS NOT NULL OR n2_key IS NOT NULL),
any_speed AS (SELECT * FROM points WHERE n1_rpm IS NULL AND n2_key IS NULL),
merged AS (
    -- What is printed with no speed holds at each speed of that size and ratio.
    SELECT catalogue, edition, series, size, ratio, coalesce(s.ratios, a.ratios) AS ratios, s.n1_rpm, s.n2_rpm,
           {either},
           coalesce(s.n1_rpm / ratio, s.n2_rpm) AS n2,
           s.t2_nm * coalesce(s.n1_rpm / ratio, s.n2_rpm) / (9550 * s.p1_kw) AS implied,
           coalesce(s.suspect, false) OR coalesce(a.suspect, false) AS suspect,
           coalesce(s.corrected, false) OR coalesce(a.corrected, false) AS corrected
    FROM at_speed s FULL JOIN any_speed a USING (catalogue, edition, series, size, ratio)
),
completed AS (
    SELECT merged.*, coalesce(efficiency, stated, CASE WHEN implied <= 1 THEN round(implied, 3) END) AS eta
    FROM merged
    LEFT JOIN (SELECT catalogue, edition, series, min(stated_efficiency) AS stated FROM store.models
               GROUP BY catalogue, edition, series) m
        USING (catalogue, edition, series)
)
SELECT catalogue, edition, series, size, ratio, n1_rpm, n2_rpm,
       coalesce(c.p1_kw, round(c.t2_nm * n2 / (9550 * eta), 3)) AS p1_kw,
       coalesce(c.t2_nm, round(9550 * c.p1_kw * eta / n2, 1)) AS t2_nm,
       eta AS efficiency,
       CASE WHEN suspect THEN 'suspect' WHEN corrected THEN 'corrected' ELSE 'ok' END AS status,
       c.p1_kw IS NULL AND c.t2_nm * n2 * eta IS NOT NULL AS p1_derived,
       c.t2_nm IS NULL AND c.p1_kw * n2 * eta IS NOT NULL AS t2_derived,
       c.efficiency IS NULL AND eta IS NOT NULL AS efficiency_derived,
       p2_kw, t1_nm, t2_peak_nm, ratio_actual, radial_load_n, axial_load_n,
       try_cast(regexp_extract(ratios, '^(.*)\.\.', 1) AS DOUBLE) AS ratio_min,
       try_cast(regexp_extract(ratios, '\.\.<?(.*)$', 1) AS DOUBLE) AS ratio_max,
       {others}
FROM completed c;

CREATE OR REPLACE VIEW notes AS
SELECT catalogue, edition, is_current, table_id, file, page, mark, text
FROM store.notes JOIN store.current USING (catalogue, edition);

CREATE OR REPLACE VIEW cells AS
SELECT catalogue, edition, is_current, table_id, file, page, line, col, text, row_span, col_span, x0, y0, x1, y1,
       confidence
FROM store.cells JOIN store.current USING (catalogue, edition);
