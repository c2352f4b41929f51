-- All that a user can store: filters, emitted SQL as text and in views, and indexes of each kind.
-- Release 1.0 runs this in the upgrade test; fixtures/1.0.dump is its dump of the result.
CREATE EXTENSION filterql;

CREATE TYPE stage AS ENUM ('new', 'used', 'scrap');
CREATE TABLE makers (id int PRIMARY KEY, name text);
CREATE TABLE items (
	id int PRIMARY KEY, name text, stage stage, qty int, mass numeric, made timestamptz, due date,
	tags text[], note text, place point, maker int REFERENCES makers
);

INSERT INTO makers VALUES (1, 'Acme'), (2, 'Bolt & Co');
INSERT INTO items VALUES
	(1, 'Hex bolt', 'new', 5, 0.25, '2024-03-10 00:00Z', '2024-03-10', '{steel,zinc}',
	 '<p>Fish &amp; chips</p>', '(5.1,52.1)', 1),
	(2, 'WING NUT', 'new', 20, 12.50, '2024-03-10 23:30Z', '2024-03-11', '{Steel}', 'plain', '(5.9,52.9)', 2),
	(3, '10% Öl_can', 'used', 21, 99.99, '2024-03-11 08:00Z', '2024-12-31', '{zinc,wire}',
	 '<b>Fish</b>es', '(175,0)', 1),
	(4, E'D''Arcy \\ pin', 'scrap', 100, 1500.5, '2023-10-29 00:30Z', '2024-02-29', '{}', '', '(-3,40)', NULL),
	(5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

SET timezone = 'UTC';
CREATE TABLE docs AS
SELECT id, to_jsonb(i) || jsonb_build_object('place', ARRAY[place[0], place[1]],
	'size', jsonb_build_object('mm', qty * 2),
	'fields', jsonb_build_array(jsonb_build_object('field_id', 7,
		'values', jsonb_build_array(jsonb_build_object('value', name))))) AS doc
FROM items i;
ALTER TABLE docs ADD PRIMARY KEY (id);

CREATE TABLE requests (
	n int GENERATED ALWAYS AS IDENTITY, dialect text, request text, options jsonb, only_on text
);
INSERT INTO requests (dialect, request, options, only_on) VALUES
	('kix', '?filter={"Item":{"AND":[{"Field":"qty","Operator":"GTE","Value":20,"Type":"NUMERIC"}],"OR":[{"Field":"name","Operator":"LIKE","Value":"*n*t"},{"Field":"stage","Operator":"EQ","Value":"used"}]}}&sort=Item.-qty:numeric', '{}', NULL),
	('kix', '{"AND":[{"Field":"qty","Operator":"GT","Value":"$mass","Type":"NUMERIC"}]}', '{}', NULL),
	('kix', '{"AND":[{"Field":"made","Operator":"LT","Value":"-7d","Type":"DATETIME"}]}', '{}', NULL),
	('kix', '{"AND":[{"Field":"tags","Operator":"NE","Value":"steel"}]}', '{}', NULL),
	('ddeco', '?filter=name:in:["hex BOLT","D''Arcy \\ pin"]&sort=mass DESC', '{}', NULL),
	('ddeco', 'place:inbbox:[5,52,6,53];qty:lt:10', '{}', NULL),
	('ddeco', 'place:inbbox:[170,-10,-170,10]', '{}', NULL),
	('ddeco', 'place:notinpolygon:[5,52,6,52,5,53]', '{}', NULL),
	('ddeco', 'tags:all:["zinc","steel"]', '{}', NULL),
	('ddeco', 'Size.MM:gt:40', '{}', 'docs'),
	('oro', 'filter[qty]=5..20,100&sort=-due&page[size]=2', '{}', NULL),
	('oro', 'filter[made]=2024-03-11', '{"timezone": "Europe/Amsterdam"}', NULL),
	('oro', 'filter[name][starts_with]=10%25', '{}', NULL),
	('oro', 'filter[searchQuery]=name ~ "nut" or qty in (5, 21)', '{}', NULL),
	('oro', 'filter[weight][gt]=10&sort=weight', '{"fields": {"id": {}, "weight": {"path": "mass", "type": "number"}}}', NULL),
	('oro', 'filter[maker.name]=Acme&sort=-id', '{"fields": {"id": {}, "maker": {"relation": "public.makers"}}}', 'items'),
	('shipstream', '?filter=mass[{gt:1,lt:50},{null:true}]&sort=-id', '{}', NULL),
	('shipstream', 'name{iregex:"\\bö\\w"}', '{}', NULL),
	('shipstream', 'due{from:"2024-03-01",to:"2024-03-31"}', '{}', NULL),
	('shipstream', 'name:WING NUT', '{"case_sensitive": true}', NULL),
	('tape', '{"filters":[{"field_id":"note","field_type":"multi_text","match_type":"contains","values":[{"value":"fish & c"}]}]}', '{}', NULL),
	('tape', '{"filters":[{"field_id":"due","field_type":"single_date","match_type":"on_weekday","weekday":"monday"}]}', '{}', NULL),
	('tape', '{"filters":[{"field_id":"made","field_type":"single_date","match_type":"equal","relative_date_type":"yesterday"}]}', '{"now": "2024-03-11T12:00:00Z"}', NULL),
	('tape', '{"filters":[{"field_id":7,"field_type":"single_text","match_type":"starts_with","values":[{"value":"hex"}]}],"sort_by":"7"}', '{}', 'docs'),
	('filterql', '{"filterql":1,"where":{"not":{"or":[{"field":"qty","op":"lt","values":[21]},{"field":"tags","op":"empty"}]}}}', '{}', NULL);

-- Each request as a stored value, as a condition and as a query
CREATE TABLE saved AS
SELECT n, source, filterql_parse(request, dialect) AS filter, located AS options,
	filterql_to_sql(request, located, dialect, source::regclass, 't') AS condition,
	filterql_to_query(source::regclass, request, located, dialect) AS query
FROM requests, unnest('{items,docs}'::text[]) source,
	LATERAL (SELECT options || CASE source WHEN 'docs' THEN '{"document": "doc"}'::jsonb ELSE '{}' END) l(located)
WHERE coalesce(only_on, source) = source;

-- A view of each, and an index of each condition that one can hold
DO $$
DECLARE
	s saved;
BEGIN
	FOR s IN SELECT * FROM saved ORDER BY n, source LOOP
		EXECUTE format('CREATE VIEW %s_where_%s AS SELECT id FROM %1$s t WHERE %3$s', s.source, s.n, s.condition);
		EXECUTE format('CREATE VIEW %s_page_%s AS %s', s.source, s.n, s.query);
		CONTINUE WHEN s.condition ~ 'SELECT|now\(\)|jsonb_build_object|stage';
		EXECUTE format('CREATE INDEX %s_index_%s ON %1$s ((%3$s))', s.source, s.n, replace(s.condition, 't.', ''));
	END LOOP;
END $$;

CREATE INDEX docs_by_filter ON docs USING gin (doc filterql_ops);
CREATE INDEX docs_by_box ON docs USING gist (filterql_box(doc->'place'));
CREATE INDEX docs_by_qty ON docs (filterql_value(doc, '{"filterql":1,"where":{"field":"qty","op":"exists"}}', '{}', true));
CREATE INDEX items_by_note ON items (lower(filterql_plain_text(note)));
