-- Each station's cloud and weather observations, with the days on either side that the sky model looks at.
SELECT
    station_id, time_utc, date_trunc('hour', time_utc) AS hour_utc, time_lst::DATE AS date, 'measured' AS basis, temp_c,
    cloud_fraction,
    -- A station that names only bad weather would seem overcast at every report.
    CASE WHEN cloud_fraction IS NOT NULL OR bool_or(regexp_matches(weather, 'clear|cloudy', 'i'))
        OVER (PARTITION BY station_id, date_trunc('month', time_lst)) THEN weather END AS weather
-- A model's cloud is no observer's report.
FROM (SELECT hourly.* REPLACE (if(modelled, NULL, cloud_fraction) AS cloud_fraction) FROM hourly JOIN stations USING (station_id))
WHERE list_contains($stations::VARCHAR[], station_id)
    AND year(time_lst + INTERVAL 16 DAY) >= $first_year AND year(time_lst - INTERVAL 16 DAY) <= $last_year
ORDER BY station_id, time_utc;
