-- How many readings each year has.
SELECT year(start_utc) AS year, count(*) AS n
FROM radiation
WHERE list_contains($stations::VARCHAR[], station_id) AND year BETWEEN $first_year AND $last_year
GROUP BY year
ORDER BY year;
