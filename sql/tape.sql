\pset format unaligned
\pset tuples_only on

-- The same three deals as a table, and as Tape's records
CREATE TABLE deals (
	id int, title text, notes text, size text, labels text[], stage text, firm int, firms int[], owner int, team int[],
	amount numeric, closes timestamptz, created_on timestamptz, last_modified_on timestamptz, mails text[], phones text[]
);
INSERT INTO deals VALUES
	(1, ' Big Deal ', '<p>Two <b>ovens</b></p><p>R&amp;D&nbsp;caf&#101;</p>', 'Small', '{Hot,New}', 'Open', 70, '{70,71}', 50, '{50,51}',
	 10.5, '2024-02-29 18:30Z', '2024-02-28 23:30Z', '2024-03-01 00:00Z', '{ann@a.example,"Bo @B.example"}', '{"+31 20 555"}'),
	(2, 'Big dealer', '<p> </p>', 'Large', '{Hot}', 'Won', 71, '{70}', 51, '{50}',
	 0, '2024-03-31 22:30Z', '2024-02-29 00:00Z', '2024-02-29 12:00Z', '{bo@b.example}', '{"+49 30 555","+3120"}');
INSERT INTO deals (id, created_on, last_modified_on) VALUES (3, '2024-03-01 00:00Z', '2024-02-01 00:00Z');

CREATE TABLE layout (field_id text, field_type text, col text, operand jsonb);
INSERT INTO layout VALUES
	('1', 'single_text', 'title', '[" big deal"]'), ('2', 'multi_text', 'notes', '["two ovens r&d cafe"]'),
	('3', 'single_category', 'size', '["small "]'), ('4', 'multi_category', 'labels', '["HOT"]'),
	('5', 'status', 'stage', '["open"]'), ('6', 'single_relation', 'firm', '[70]'), ('7', 'multi_relation', 'firms', '[70]'),
	('8', 'single_user', 'owner', '[51]'), ('9', 'multi_user', 'team', '[51, 50]'), ('10', 'number', 'amount', '[10.5]'),
	('11', 'single_date', 'closes', '["2024-02-29"]'), ('12', 'created_at', 'created_on', '["2024-02-29"]'),
	('13', 'last_modified_at', 'last_modified_on', '["2024-02-29"]'), ('14', 'multi_email', 'mails', '["bo@b.example"]'),
	('15', 'multi_phone', 'phones', '["+31 20"]');

CREATE FUNCTION element(field_type text, v jsonb) RETURNS jsonb RETURN CASE
	WHEN field_type ~ 'category|status' THEN jsonb_build_object('value', jsonb_build_object(
		'id', array_position('{Small,Large,Hot,New,Open,Won}', v #>> '{}'), 'text', v, 'means_completed', v = '"Won"'))
	WHEN field_type ~ 'relation' THEN jsonb_build_object('value', jsonb_build_object('record_id', v))
	WHEN field_type ~ 'user' THEN jsonb_build_object('value', jsonb_build_object('user_id', v))
	WHEN field_type ~ 'date' THEN jsonb_build_object('start_date', '1999-01-01', 'start_time', '00:00:00',
		'start_utc', (v #>> '{}')::timestamptz AT TIME ZONE 'UTC')
	ELSE jsonb_build_object('value', v) END;

CREATE TABLE records AS
SELECT id, jsonb_build_object('app_record_id', id, 'created_by', jsonb_build_object('user_id', 49 + id),
	'created_on', '1999-01-01 00:00:00', 'created_on_utc', created_on AT TIME ZONE 'UTC',
	'last_modified_on', last_modified_on AT TIME ZONE 'UTC',
	'fields', (SELECT coalesce(jsonb_agg(jsonb_build_object('field_id', field_id::int, 'field_type', field_type, 'values', elements)), '[]')
		FROM layout, LATERAL (SELECT jsonb_agg(element(field_type, v)) FROM jsonb_path_query(to_jsonb(d) -> col, '$[*] ? (@ != null)') v) e(elements)
		WHERE elements IS NOT NULL AND field_type !~ '_at$')) AS doc
FROM deals d;
CREATE TABLE deal_docs AS SELECT id, to_jsonb(deals) AS doc FROM deals;

-- The outcome on records; and on the table and its flat documents, where that is another
CREATE FUNCTION t(filter text, options jsonb DEFAULT '{}') RETURNS text
RETURN (SELECT record || coalesce(' | table: ' || nullif(typed, record), '') || coalesce(' | flat: ' || nullif(flat, record), '')
	FROM (SELECT options || jsonb_build_object('fields',
			jsonb_object_agg(field_id, jsonb_build_object('path', col, 'completed', '["won"]'::jsonb))) FROM layout) m(mapped),
		on_docs('records', filter, options) record, on_rows('deals', filter, mapped) typed, on_docs('deal_docs', filter, mapped) flat);

-- Each field type with each match type.  Those that are not shown do not fit.
SELECT field_type, string_agg(match_type || result, ' ' ORDER BY n)
FROM layout, unnest('{equal,not_equal,any,none,contains,not_contains,starts_with,ends_with,fully_includes,smaller,smaller_or_equal,
		larger,larger_or_equal,before,on_or_before,after,on_or_after,completed,incomplete,empty,not_empty}'::text[]) WITH ORDINALITY m(match_type, n),
	t(tape(field_id, field_type, match_type, operand)) result
WHERE result NOT LIKE '22023: match type "' || match_type || '" does not fit %'
GROUP BY field_id, field_type ORDER BY field_id::int;

-- Options by id, on records
SELECT on_docs('records', tape('4', 'MULTI_CATEGORY', 'equal', '["new", 3]'));
SELECT on_docs('records', tape('4', 'multi_category', 'equal', '[3, "Hot"]'));
SELECT on_docs('records', tape('3', 'single_category', 'any', '["2", 99]'));
SELECT t(tape('3', 'single_category', 'any', NULL, '{"values": []}'));
SELECT t(tape('2', 'multi_text', 'contains', '["<b>"]'));

-- Without a field type, it is the record's
SELECT t(tape('7', NULL, 'equal', '[70]', '{"type": "app"}'));
SELECT t(tape('7', NULL, 'contains', '[70, 71]', '{"type": "app"}'));
SELECT t(tape('2', NULL, 'starts_with', '["two"]', '{"type": "text"}'));

-- Relative dates: month ends, leap days, and the day on which the clocks go forward
CREATE FUNCTION closes(match_type text, kind text, operand jsonb DEFAULT NULL, more jsonb DEFAULT '{}') RETURNS text
RETURN tape('11', 'single_date', match_type, operand, more || jsonb_build_object(
	CASE match_type WHEN 'within' THEN 'relative_date_range_type' ELSE 'relative_date_type' END, kind));
SELECT t(closes('equal', 'num_months_after', '[{"date": "2024-01-31", "offset_amount": 1}]'));
SELECT t(closes('equal', 'num_months_before', '[{"date": "2024-03-31", "offset_amount": 1}]'));
SELECT t(closes('equal', 'num_months_before', '[{"date": "2025-02-28", "offset_amount": 12}]'));
SELECT t(closes('is_after', 'num_days_before', NULL, '{"values": [{"value": "2024-03-01", "offset_amount": 1}]}'));
SELECT t(closes('equal', 'num_days_after', '[{"offset_amount": 1}]'), '{"now": "2024-02-28T23:00:00Z"}');
SELECT t(closes('is_before', 'num_weeks_after', '[{"date": "2024-02-23T10:00:00.000Z", "offset_amount": 1}]'));
SELECT t(closes('equal', 'num_weeks_before', '[{"offset_amount": 1}]'), '{"now": "2024-04-07T12:00:00Z"}');
SELECT t(closes('equal', 'today'), '{"now": "2024-03-31T12:00:00Z"}');
SELECT t(closes('equal', 'today'), '{"now": "2024-03-31T12:00:00Z", "timezone": "Europe/Berlin"}');
SELECT t(closes('equal', 'tomorrow'), '{"now": "2024-03-31T12:00:00Z", "timezone": "Europe/Berlin"}');
SELECT t(closes('on_or_before', 'yesterday'), '{"now": "2024-03-01T00:00:00Z"}');
SELECT kind, t(closes('within', kind, '[{"offset_amount": 28}]'), '{"now": "2024-03-03T12:00:00Z"}')
FROM unnest('{past_week,current_week,next_week,past_month,current_month,next_month,past_year,current_year,next_year,past_num_days,next_num_days}'::text[]) kind;
SELECT t(closes('within', 'exact_range', '["2024-03-01"]', '{"end_date": "2024-03-31"}'));
SELECT t(closes('within', 'exact_range', '["2024-02-01"]', '{"end_date": 1709164800000}'));
SELECT t(tape('11', 'single_date', 'on_weekday', NULL, '{"weekday": "sunday"}'));
SELECT t(tape('11', 'single_date', 'on_weekday', NULL, '{"weekday": "monday"}'), '{"timezone": "Europe/Berlin"}');
SELECT t(tape('11', 'single_date', 'in_month_of_year', NULL, '{"month_of_year": "february"}'));
SELECT t(tape('11', 'single_date', 'in_quarter_of_year', NULL, '{"quarter_of_year": "q2"}'), '{"timezone": "Europe/Berlin"}');
SELECT t(tape('12', 'created_on', 'equal', '["2024-02-29"]'), '{"timezone": "Europe/Berlin"}');

-- The active user, and top-level properties
SELECT t(tape('9', 'multi_user', 'equal', '[50]', '{"include_active_user": true}'), '{"user": 51}');
SELECT t(tape('9', 'multi_user', 'any', NULL, '{"include_active_user": true}'));
SELECT on_docs('records', tape('99', 'created_by', 'none', '[50]'));
SELECT on_docs('records', tape('99', 'unique_id', 'larger', '[1]'));
SELECT on_docs('records', '{"filters": [{"type": "app_record_id", "match_type": "equal", "values": [{"value": 3}]}]}');
SELECT on_docs('records', '{"filters": [{"type": "created_at", "match_type": "before", "values": [{"value": {"date": "2024-02-29T00:00:00Z"}}]}]}');
SELECT on_rows('deals', '{"filters": [{"type": "last_modified_at", "match_type": "after", "values": [{"value": {"date": "2024-02-29T12:00:00Z"}}]}]}');
SELECT on_rows('deals', tape('amount', 'number', 'larger', '[1]'));

-- The other field types
CREATE TABLE more_records (id int, doc jsonb);
INSERT INTO more_records VALUES (1, '{"fields": [
	{"field_id": 1, "values": [{"start_date": "2024-03-10", "start_time": null, "start_utc": "2024-03-10 00:00:00", "end_date": "2024-03-12"}]},
	{"field_id": 2, "values": [{"value": 12}]}, {"field_id": 3, "values": [{"url": "https://a.example/x"}]},
	{"field_id": 4, "values": [{"value": "Main St 1, Delft"}]}, {"field_id": 5, "values": [{"value": {"filename": "Plan.PDF"}}]},
	{"field_id": 6, "values": [{"title": "Call", "completed": true, "assignee_user_id": 7},
		{"title": "Write", "completed": false, "due_at": "2024-03-10 00:00:00"}]}]}'),
	(2, '{"fields": [{"field_id": "1", "values": [{"start_date": "2024-03-13"}]}, {"field_id": 2, "values": [{"value": "twelve"}]}]}'),
	(3, '{"fields": [{"field_id": 2, "values": [{"start_date": "2024-03-10"}]}]}');
SELECT on_docs('more_records', tape('1', 'single_date', 'equal', '["2024-03-10"]'), '{"timezone": "America/New_York"}');
SELECT on_docs('more_records', tape('1', 'range_date', 'equal', '["2024-03-11"]'));
SELECT on_docs('more_records', tape('1', 'range_date', 'not_equal', '["2024-03-11"]'));
SELECT on_docs('more_records', tape('1', 'range_date', 'within', '["2024-03-12"]', '{"relative_date_range_type": "exact_range", "end_date": "2024-03-13"}'));
SELECT on_docs('more_records', tape('2', 'calculation', 'larger', '[11]'));
SELECT on_docs('more_records', tape('2', 'calculation', 'equal', '["Twelve"]'));
SELECT on_docs('more_records', tape('2', 'calculation', 'equal', '[{"date": "2024-03-10"}]'));
SELECT on_docs('more_records', tape('2', 'calculation', 'not_empty'));
SELECT on_docs('more_records', tape('3', 'multi_link', 'ends_with', '["/X"]'));
SELECT on_docs('more_records', tape('4', 'single_location', 'not_contains', '["delft"]'));
SELECT on_docs('more_records', tape('5', 'multi_attachment', 'equal', '["plan.pdf"]'));
SELECT on_docs('more_records', tape('6', 'checklist', 'empty'));
SELECT on_docs('more_records', tape('6', 'checklist', 'contains', '["rit"]', '{"entry_property": "title"}'));
SELECT on_docs('more_records', tape('6', 'checklist', 'equal', '[false]', '{"entry_property": "status"}'));
SELECT on_docs('more_records', tape('6', 'checklist', 'equal', '[7]', '{"entry_property": "assignee"}'));
SELECT on_docs('more_records', tape('6', 'checklist', 'before', '["2024-03-11"]', '{"entry_property": "due_date"}'));

-- Errors
SELECT on_docs('more_records', tape('1', 'number', 'contains', '[1]'));
SELECT on_docs('more_records', tape('1', 'number', 'lager', '[1]'));
SELECT on_docs('more_records', tape('1', 'numbr', 'equal', '[1]'));
SELECT on_docs('more_records', tape('1', 'number', 'equal'));
SELECT on_docs('more_records', tape('1', 'number', 'equal', '[1, 2]'));
SELECT on_docs('more_records', tape('1', 'number', 'equal', '["one"]'));
SELECT on_docs('more_records', tape('1', 'number', 'equal', '[1]', '{"weekday": "monday"}'));
SELECT on_docs('more_records', tape('1', 'multi_user', 'equal', NULL, '{"values": []}'));
SELECT on_docs('more_records', tape(NULL, 'number', 'equal', '[1]'));
SELECT on_docs('more_records', closes('before', 'num_days_before', '["2024-01-01"]'));
SELECT on_docs('more_records', closes('before', 'exact_date'));
SELECT on_docs('more_records', closes('before', 'last_week'));
SELECT on_docs('more_records', closes('within', NULL));
SELECT on_docs('more_records', '{"filters": [], "sortby": 1}');
SELECT on_rows('deals', tape('stage', 'status', 'completed'));
