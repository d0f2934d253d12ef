-- For each month, the percentage of hours in which a small aircraft could land:
-- visibility is at least 5 km, and the wind is under 13 m/s.
SELECT
    station_id, month(time_lst) AS month, count(*) AS hours,
    100 * avg((visibility_km >= 5 AND wind_m_s < 13)::INTEGER) AS flyable_percent
FROM hourly
WHERE visibility_km IS NOT NULL AND wind_m_s IS NOT NULL
GROUP BY ALL
ORDER BY ALL;
