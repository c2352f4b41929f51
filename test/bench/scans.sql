\set three 'qty:gt:500;status:eq:"open";name:like:"steel"'
\set three_sql '(doc->>''qty'')::int > 500 AND lower(doc->>''status'') = ''open'' AND doc->>''name'' ILIKE ''%steel%'''
\set three_typed 'qty > 500 AND lower(status) = ''open'' AND name ILIKE ''%steel%'''

CALL compare('jsonb: number, equality and substring', 'SQL', 0.2,
	matching('docs', :'three'), counting('docs', :'three_sql'));
CALL compare('jsonb: number, equality and substring', 'jsonpath', 0.45, matching('docs', :'three'),
	counting('docs', $$doc @@ '$.qty > 500 && $.status like_regex "^open$" flag "i" && $.name like_regex "steel" flag "i"'$$));
CALL compare('jsonb: number and exact string', 'jsquery', 0.8,
	matching('docs', 'filter[qty][gt]=500&filter[status]=open'),
	counting('docs', $$doc OPERATOR(jsq.@@) 'qty > 500 AND status = "open"'::jsq.jsquery$$));
CALL compare('jsonb: timestamp range', 'SQL', 0.5,
	matching('docs', 'created{from:"2021-01-01T00:00:00Z",to:"2021-06-30T00:00:00Z"}'),
	counting('docs', $$(doc->>'created')::timestamptz BETWEEN '2021-01-01 00:00Z' AND '2021-06-30 00:00Z'$$));

CALL compare('jsonb: three conditions in MongoDB''s dialect', 'jsonpath', 0.4,
	matching('docs', '{"status": "open", "qty": {"$gt": 500}, "tags": "red"}'),
	counting('docs', $$doc @@ '$.status == "open" && $.qty > 500 && $.tags[*] == "red"'$$));
CALL compare('jsonb: an $elemMatch of two conditions', 'jsonpath', 0.4,
	matching('orders', '{"lines": {"$elemMatch": {"status": "open", "qty": {"$gt": 500}}}}'),
	counting('orders', $$doc @? '$.lines[*] ? (@.status == "open" && @.qty > 500)'$$));

SELECT wkt FROM polygon \gset
CALL compare('GeoJSON points of 15 to 17 digits in a 1,000-vertex polygon', 'PostGIS', 0.25,
	matching('places', 'geometry:wkt:' || :'wkt'),
	counting('places', format($$ST_Covers(ST_GeomFromText(%L, 4326), ST_GeomFromGeoJSON(doc->'geometry'))$$, :'wkt')),
	rounds => 3);
CALL compare('GeoJSON polygons that meet that polygon', 'PostGIS', 0.5,
	counting('parcels', format($$filterql_match(doc, %L, dialect => 'cql2')$$, format('S_INTERSECTS(geometry, %s)', :'wkt'))),
	counting('parcels', format($$ST_Intersects(ST_GeomFromGeoJSON(doc->'geometry'), ST_GeomFromText(%L, 4326))$$, :'wkt')),
	rounds => 3);

SELECT string_agg((i * 7)::text, ',') AS long, string_agg((i * 7)::text, ',') FILTER (WHERE i <= 10) AS short
FROM generate_series(1, 10000) i \gset
CALL compare('jsonb: a list of 10,000 values', 'our list of 10', 1.5,
	matching('docs', format('id:in:[%s]', :'long')), matching('docs', format('id:in:[%s]', :'short')), false);

CALL compare('typed row, constant filter', 'SQL', 1.1,
	counting('items t', format('filterql_match(t, %L)', :'three')), counting('items', :'three_typed'));
CALL compare('typed row, filter known at run time', 'SQL', 2,
	counting('items t', format('filterql_match(t, (SELECT %L::text))', :'three')), counting('items', :'three_typed'));

-- OFFSET 0 fixes which table is the outer loop
CALL compare('1,000 stored filters, outer, on 1,000 documents', 'jsonpath', 1,
	counting('rules r, LATERAL (SELECT FROM few_docs WHERE filterql_match(doc, r.filter) OFFSET 0) s', 'true'),
	counting('rules r, LATERAL (SELECT FROM few_docs WHERE doc @@ r.path OFFSET 0) s', 'true'));
CALL compare('1,000 stored filters, inner, on 1,000 documents', 'jsonpath', 1,
	counting('few_docs d, LATERAL (SELECT FROM rules WHERE filterql_match(d.doc, filter) OFFSET 0) s', 'true'),
	counting('few_docs d, LATERAL (SELECT FROM rules WHERE d.doc @@ path OFFSET 0) s', 'true'));

CALL compare('jsonb: non-ASCII equality and substring', 'SQL', NULL,
	matching('docs', 'city:eq:"MÜNCHEN";name:like:"steel"'),
	counting('docs', $$lower(doc->>'city') = 'münchen' AND doc->>'name' ILIKE '%steel%'$$));
CALL compare('jsonb: 20 kB toasted documents', 'SQL', NULL,
	matching('big_docs', :'three'), counting('big_docs', :'three_sql'));
CALL compare('floor: a scan that calls jsonb_typeof', 'SQL', NULL,
	counting('docs', 'jsonb_typeof(doc) IS NOT NULL'), counting('docs', :'three_sql'), false);

-- Growth: each of these is ten times the work of its peer
CREATE VIEW ten_times AS SELECT doc FROM docs UNION ALL TABLE docs UNION ALL TABLE docs UNION ALL TABLE docs
	UNION ALL TABLE docs UNION ALL TABLE docs UNION ALL TABLE docs UNION ALL TABLE docs UNION ALL TABLE docs
	UNION ALL TABLE docs;
CALL compare('growth: ten times the rows', 'the table once', NULL,
	matching('ten_times', :'three'), matching('docs', :'three'), false, 3);

SELECT string_agg('qty:ge:-' || i, ';') AS long, string_agg('qty:ge:-' || i, ';') FILTER (WHERE i <= 1000) AS short
FROM generate_series(1, 10000) i \gset
CALL compare('growth: 10,000 conditions on 1,000 rows', '1,000 conditions', NULL,
	matching('few_docs', :'long'), matching('few_docs', :'short'));

SELECT string_agg(i::text, ',') AS long, string_agg(i::text, ',') FILTER (WHERE i <= 10000) AS short
FROM generate_series(1, 100000) i \gset
CALL compare('growth: 100,000 list items on 1,000 rows', '10,000 items', NULL,
	matching('few_docs', format('id:in:[%s]', :'long')), matching('few_docs', format('id:in:[%s]', :'short')));

-- The backend's memory, read from within one scan after each tenth of it
SELECT pg_size_pretty(min(bytes)) AS "least memory during a scan", pg_size_pretty(max(bytes)) AS "most",
	max(n) AS rows
FROM (SELECT n, (SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE n > 0) AS bytes
	FROM (SELECT row_number() OVER () AS n FROM ten_times
		WHERE filterql_match(doc, 'city:ne:"é";name:ne:"x";created:gt:"2000-01-01"')) numbered
	WHERE n % :rows = 0) s;
