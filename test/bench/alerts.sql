-- Saved searches of two or three tests in several dialects, with the rare test first or last, and the same as jsonpath
CREATE TABLE search_rules AS
SELECT id, filterql_parse(format(template, sku, status, qty, city), dialect) AS filter, format(path, sku, status, qty, city)::jsonpath AS path
FROM (SELECT id, 'SKU-' || floor(random() * :rows / 30) AS sku, pick('open', 'complete', 'canceled') AS status,
		floor(random() * 1000) AS qty, pick('Köln', 'München', 'Århus', 'Łódź', 'Zürich') AS city
	FROM generate_series(1, :rows) id) r
	JOIN (VALUES
		(0, 'oro', 'filter[status]=%2$s&filter[sku]=%1$s', '$.status == "%2$s" && $.sku == "%1$s"'),
		(1, 'oro', 'filter[sku]=%1$s&filter[qty][gt]=%3$s', '$.sku == "%1$s" && $.qty > %3$s'),
		(2, 'odata', $$city eq '%4$s' and qty lt %3$s and sku eq '%1$s'$$, '$.city == "%4$s" && $.qty < %3$s && $.sku == "%1$s"'),
		(3, 'mongodb', '{"sku": "%1$s", "status": {"$in": ["%2$s", "processing"]}}',
			'$.sku == "%1$s" && ($.status == "%2$s" || $.status == "processing")')) v(shape, dialect, template, path) ON shape = id % 4
ORDER BY id;
CREATE TABLE searches AS SELECT id, filter FROM search_rules;
CREATE TABLE search_paths AS SELECT id, path FROM search_rules;
DROP TABLE search_rules;

CREATE TABLE price_rules AS SELECT id, round((random() * 10000)::numeric, 2) AS price FROM generate_series(1, :rows) id;
CREATE TABLE prices AS SELECT id, format('filter[price][lt]=%s', price)::filterql AS filter FROM price_rules;
CREATE TABLE price_paths AS SELECT id, format('$.price < %s', price)::jsonpath AS path FROM price_rules;

CREATE TABLE rule_filters AS SELECT filter FROM rules;
CREATE TABLE rule_paths AS SELECT path FROM rules;
VACUUM (FREEZE, ANALYZE) searches, search_paths, prices, price_paths, rule_filters, rule_paths;

CREATE FUNCTION arrival() RETURNS jsonb
RETURN (SELECT doc || '{"sku": "SKU-77", "status": "open", "qty": 500, "price": 9990}' FROM docs LIMIT 1);

CREATE FUNCTION alerting(source text) RETURNS text RETURN counting(source, format('filterql_match(%L::jsonb, filter)', arrival()));
CREATE FUNCTION alerting_by_path(source text) RETURNS text RETURN counting(source, format('%L::jsonb @@ path', arrival()));

-- A table with the manual's trigger, and a statement that inserts 200 rows into it and counts their alerts
CREATE TABLE alerts (raised boolean);

CREATE FUNCTION inserted(target regclass, source regclass) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
	DELETE FROM alerts;
	EXECUTE format('INSERT INTO %s TABLE %s', target, source);
	RETURN (SELECT count(*) FROM alerts);
END $$;

CREATE FUNCTION triggered(name text, source text, rules text, condition text, variables text DEFAULT '') RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format($f$
		CREATE TABLE %1$s (LIKE %2$s);
		CREATE FUNCTION %1$s() RETURNS trigger LANGUAGE plpgsql AS
			'DECLARE %5$s BEGIN INSERT INTO alerts SELECT true FROM %3$s s WHERE %4$s; RETURN NULL; END';
		CREATE TRIGGER alert AFTER INSERT ON %1$s FOR EACH ROW EXECUTE FUNCTION %1$s()$f$, name, source, rules, condition, variables);
	RETURN format('SELECT inserted(%L, %L)', name, source);
END $$;

CREATE TABLE new_items AS SELECT * FROM items WHERE qty < 30 LIMIT 200;
CREATE TABLE new_docs AS SELECT to_jsonb(new_items) AS doc FROM new_items;

CALL compare('alerts: a trigger with 1,000 filters, on jsonb', 'jsonpath', 1,
	triggered('docs_by_filter_rules', 'new_docs', 'rule_filters', 'filterql_match(NEW.doc, s.filter)'),
	triggered('docs_by_path_rules', 'new_docs', 'rule_paths', 'NEW.doc @@ s.path'), rounds => 15);
CALL compare('alerts: a trigger with 1,000 filters, on NEW', 'jsonpath', 1,
	triggered('items_by_filter_rules', 'new_items', 'rule_filters', 'filterql_match(NEW, s.filter)'),
	triggered('items_by_path_rules', 'new_items', 'rule_paths', 'doc @@ s.path', 'doc jsonb := to_jsonb(NEW);'), rounds => 15);
