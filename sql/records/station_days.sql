-- Each station's days: those that it reports, and then those that its hours make.
SELECT
    *,
    -- A high below the low is no reading.
    if(temp_max_c >= temp_min_c, temp_max_c - temp_min_c, NULL) AS temp_range_c,
    -- Degree days are reckoned from the middle of the day's range.
    if(basis = 'hourly', (temp_max_c + temp_min_c) / 2, temp_mean_c) AS temp_midrange_c
FROM _station_days($fewest_hours)
WHERE list_contains($stations::VARCHAR[], station_id) AND year(date) BETWEEN $first_year AND $last_year
ORDER BY station_id, basis, date;
