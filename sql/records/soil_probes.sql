-- Each station's daily soil moisture and soil temperature.
SELECT station_id, date, 'daily' AS basis, COLUMNS('^soil_.*_(fraction|c)$')
FROM agromet
WHERE list_contains($stations::VARCHAR[], station_id) AND year(date) BETWEEN $first_year AND $last_year
ORDER BY station_id, date;
