-- The files that gave the stations' rows in some tables. A day's margin allows for the difference of clocks.
SELECT DISTINCT station_id, sha256, size_bytes, source, origin
FROM raw_files
WHERE list_contains($stations::VARCHAR[], station_id) AND list_contains($tables, table_name)
    AND year(last_date + 1) >= $first_year AND year(first_date - 1) <= $last_year
ORDER BY ALL;
