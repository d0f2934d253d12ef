SELECT month, variable, value, flag, basis, station_id
FROM _reported_months()
WHERE list_contains($stations::VARCHAR[], station_id) AND year(month) BETWEEN $first_year AND $last_year;
