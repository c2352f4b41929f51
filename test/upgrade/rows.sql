-- The rows of all that fill.sql stores, by scans and then through indexes: two lines for each saved request
CREATE FUNCTION pg_temp.ids(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('SELECT array(SELECT (to_jsonb(q) ->> ''id'')::int FROM (%s) q)', query) INTO result;
	RETURN result;
END $$;

-- One list if the text, the view and the stored value agree, and one if the query and its view do
CREATE TEMPORARY VIEW outcomes AS
SELECT n, source,
	(SELECT string_agg(DISTINCT pg_temp.ids(q || ' ORDER BY id'), ' or ') FROM unnest(ARRAY[
		format('SELECT id FROM %s t WHERE %s', source, condition),
		format('SELECT id FROM %s t WHERE (%s) = true', source, condition),
		format('SELECT id FROM %s_where_%s', source, n),
		CASE WHEN options::text !~ 'relation' THEN
			format('SELECT id FROM %s t WHERE filterql_match(t, %L::filterql, %L)', source, filter, options)
		END]) q WHERE q IS NOT NULL) AS matching,
	(SELECT string_agg(DISTINCT pg_temp.ids(q), ' or ')
	FROM unnest(ARRAY[query, format('TABLE %s_page_%s', source, n)]) q) AS page
FROM saved ORDER BY n, source;

SET enable_indexscan = off;
SET enable_bitmapscan = off;
TABLE outcomes;
RESET ALL;
SET enable_seqscan = off;
TABLE outcomes;
