CREATE TABLE results (work text, peer text, ours_ms numeric, peer_ms numeric, ratio numeric, target numeric);

CREATE FUNCTION timed(query text, OUT ms float8, OUT result text) LANGUAGE plpgsql AS $$
DECLARE
	started timestamptz := clock_timestamp();
BEGIN
	EXECUTE query INTO result;
	ms := extract(epoch FROM clock_timestamp() - started) * 1000;
END $$;

-- Run two queries in turn, and record their medians and the median of the ratios.
-- Unless "same" is false, their results must be equal.
CREATE PROCEDURE compare(work text, peer text, target numeric, ours text, theirs text,
	same boolean DEFAULT true, rounds int DEFAULT 7) LANGUAGE plpgsql AS $$
DECLARE
	a record;
	b record;
	own float8[];
	other float8[];
BEGIN
	FOR round IN 0..rounds LOOP
		a := timed(ours);
		b := timed(theirs);
		IF same AND a.result IS DISTINCT FROM b.result OR a.result = '0' THEN
			RAISE '%: % against %', work, a.result, b.result;
		END IF;

		-- The first round only warms the caches
		IF round > 0 THEN
			own := own || a.ms;
			other := other || b.ms;
		END IF;
	END LOOP;
	INSERT INTO results
	SELECT work, peer, percentile_cont(0.5) WITHIN GROUP (ORDER BY x), percentile_cont(0.5) WITHIN GROUP (ORDER BY y),
		percentile_cont(0.5) WITHIN GROUP (ORDER BY x / y), target
	FROM unnest(own, other) t(x, y);
END $$;

CREATE FUNCTION counting(source text, condition text) RETURNS text
RETURN format('SELECT count(*) FROM %s WHERE %s', source, condition);

CREATE FUNCTION matching(source text, filter text) RETURNS text
RETURN counting(source, format('filterql_match(doc, %L)', filter));

CREATE FUNCTION built(statement text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	started timestamptz := clock_timestamp();
BEGIN
	EXECUTE statement;
	RETURN extract(epoch FROM clock_timestamp() - started) * 1000;
END $$;
