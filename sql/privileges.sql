\pset format unaligned
\pset tuples_only on

CREATE ROLE regress_filterql_reader;
CREATE TABLE teams (id int PRIMARY KEY, name text);
CREATE TABLE tickets (id int PRIMARY KEY, team_id int REFERENCES teams, title text, cost int, doc jsonb);
INSERT INTO teams VALUES (1, 'red'), (2, 'hidden');
INSERT INTO tickets VALUES (1, 1, 'a', 10, '{"n": 1}'), (2, 2, 'b', 20, '{"n": 1}'), (3, 1, 'private', 30, '{"n": 1}');
ALTER TABLE tickets ENABLE ROW LEVEL SECURITY;
ALTER TABLE teams ENABLE ROW LEVEL SECURITY;
CREATE POLICY visible ON tickets USING (title <> 'private');
CREATE POLICY visible ON teams USING (name <> 'hidden');
\set options '{"fields": {"id": {}, "title": {}, "team": {"relation": "teams", "fields": ["name"]}}}'

-- No privilege, no rows
SET ROLE regress_filterql_reader;
SELECT filterql_page('tickets', '');
SELECT * FROM filterql_query(NULL::tickets, '');

-- A whole row needs every column; SQL text and a page need only those that they read
RESET ROLE;
GRANT SELECT (id, team_id, title) ON tickets TO regress_filterql_reader;
SET ROLE regress_filterql_reader;
SELECT id FROM tickets t WHERE filterql_match(t, 'id:1');
SELECT outcome('tickets', $$filterql_to_sql('id{gt:0}', target => 'tickets')$$, true);
SELECT outcome('tickets', $$filterql_to_sql('cost{gt:0}', target => 'tickets')$$, true);
SELECT filterql_page('tickets', '', :'options');
SELECT filterql_page('tickets', 'team.name:red', :'options');

-- Row security holds for rows, totals, aggregations and relations
RESET ROLE;
GRANT SELECT ON tickets, teams TO regress_filterql_reader;
SET ROLE regress_filterql_reader;
SELECT on_rows('tickets', 'cost{gt:0}'), on_docs('tickets', 'n:1');
SELECT filterql_page('tickets', 'page[size]=1&fields[tickets]=id&filter[aggregations]=cost sum');
SELECT filterql_page('tickets', 'team.name:hidden', :'options') -> 'total';
SELECT filterql_page('tickets', 'include=team', :'options') -> 'rows';

RESET ROLE;
DROP TABLE tickets, teams;
DROP ROLE regress_filterql_reader;
