-- How many readings pass and fail each of BSRN's tests.
WITH tallies AS (
    SELECT
        count(*) AS n,
        count(nullif(COLUMNS('_possible$|_usual$|^closure$|^diffuse_ratio$|^longwave_pair$') = 'passed', false)) AS "passed \0",
        count(nullif(COLUMNS('_possible$|_usual$|^closure$|^diffuse_ratio$|^longwave_pair$') = 'failed', false)) AS "failed \0"
    FROM radiation_tests($stations, first_year := $first_year, last_year := $last_year)
)
SELECT
    split_part(tally, ' ', 2) AS test,
    max(value) FILTER (tally LIKE 'passed%') AS passed,
    max(value) FILTER (tally LIKE 'failed%') AS failed,
    any_value(n) - passed - failed AS not_testable
FROM tallies UNPIVOT (value FOR tally IN (COLUMNS(* EXCLUDE n)))
GROUP BY test
ORDER BY test;
