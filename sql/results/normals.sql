-- Thirty-year means of each calendar month, from the complete months. The rule applies to the years too:
-- wmo needs 24 of the 30, and three_five lets 5 be missing, but no more than 3 in a row.
WITH tallied AS (
    SELECT
        variable, month(month)::INTEGER AS month, avg(value) AS mean, count(*) AS n_years,
        xor((1::BIGINT << 30) - 1, bit_or(1::BIGINT << (year(month) - $normals_from))) AS missing
    FROM months
    WHERE year(month) BETWEEN $normals_from AND $normals_from + 29
        AND coalesce(flag, '') NOT IN ('I', '^')
        AND variable IN ('temp_mean_c', 'temp_mean_min_c', 'temp_mean_max_c', 'rain_mm', 'snow_cm', 'precip_mm')
    GROUP BY 1, 2
)
SELECT
    variable, month,
    if(if($completeness = 'wmo', n_years >= 24, n_years >= 25 AND NOT contains(bin(missing), '1111')), mean, NULL) AS value,
    n_years, $normals_from AS first_year, $normals_from + 29 AS last_year, $completeness AS rule
FROM tallied
ORDER BY variable, month;
