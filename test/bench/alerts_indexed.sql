SELECT built('CREATE INDEX searches_by_filter ON searches USING gin (filter) WITH (fastupdate = off)') AS searches_ms \gset
SELECT built('CREATE INDEX prices_by_filter ON prices USING gin (filter) WITH (fastupdate = off)') AS prices_ms \gset

CALL compare('alerts: one document, with the index', 'jsonpath', 0.005, alerting('searches'), alerting_by_path('search_paths'));
CALL compare('alerts: one bound each, with the index', 'jsonpath', 0.05, alerting('prices'), alerting_by_path('price_paths'));

-- What the index adds to storing a filter, in microseconds.  The error takes the new rows back.
CREATE FUNCTION insert_cost(source regclass) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
	plain float8;
	indexed float8;
BEGIN
	EXECUTE format('CREATE TEMP TABLE more AS SELECT id, replace(filter::text, ''7'', ''77'')::filterql AS filter FROM %s LIMIT 10000', source);
	CREATE TABLE unindexed (LIKE more);
	plain := built('INSERT INTO unindexed TABLE more');
	indexed := built(format('INSERT INTO %s TABLE more', source));
	RAISE USING ERRCODE = 'ZZ001';
EXCEPTION WHEN SQLSTATE 'ZZ001' THEN
	RETURN round(((indexed - plain) / 10)::numeric, 1);
END $$;

SELECT name AS filters, (timed(alerting(name))).result AS matches, pg_size_pretty(pg_relation_size(name)) AS table,
	pg_size_pretty(pg_indexes_size(name)) AS index, round(ms / 1000, 1) AS "build in s", insert_cost(name) AS "µs more for an insert"
FROM (VALUES ('searches', :searches_ms), ('prices', :prices_ms)) v(name, ms);
VACUUM searches, prices;
