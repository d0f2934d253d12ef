-- How many readings pass and fail each of BSRN's tests.
WITH tests AS (
    SELECT COLUMNS('_possible$|_usual$|^closure$|^diffuse_ratio$|^longwave_pair$')
    FROM _radiation_passes($stations, $first_year, $last_year)
), tallies AS (
    SELECT count(*) AS n, count(COLUMNS(*)) AS "tested \0", coalesce(sum(COLUMNS(*)), 0)::BIGINT AS "passed \0" FROM tests
)
SELECT
    split_part(tally, ' ', 2) AS test,
    max(value) FILTER (tally LIKE 'passed%') AS passed,
    max(value) FILTER (tally LIKE 'tested%') - passed AS failed,
    any_value(n) - passed - failed AS not_testable
FROM tallies UNPIVOT (value FOR tally IN (COLUMNS(* EXCLUDE n)))
GROUP BY test
ORDER BY test;
