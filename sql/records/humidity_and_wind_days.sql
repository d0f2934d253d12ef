-- Each station's daily humidity as it reports it, and then its daily mean vapour pressure and wind from hourly data.
FROM (
    SELECT station_id, date, 'daily' AS basis, rh_max_pct, rh_min_pct
    FROM agromet
    UNION ALL BY NAME
    SELECT
        station_id, time_lst::DATE AS date, 'hourly' AS basis,
        if(count(vapour_pressure_kpa) >= $fewest_hours, avg(vapour_pressure_kpa), NULL) AS vapour_pressure_kpa,
        if(count(wind_m_s) >= $fewest_hours, avg(wind_m_s), NULL) AS wind_m_s
    FROM hourly
    GROUP BY station_id, time_lst::DATE
)
WHERE list_contains($stations::VARCHAR[], station_id) AND year(date) BETWEEN $first_year AND $last_year
ORDER BY station_id, basis, date;
