-- The gaps in each station's record: months between its first and last that have no mean temperature.
SELECT station_id, month::DATE AS month
FROM (
    SELECT station_id, unnest(generate_series(min(month), max(month), INTERVAL 1 MONTH)) AS month
    FROM monthly JOIN stations USING (station_id)
    WHERE NOT typical_year
    GROUP BY station_id
) ANTI JOIN (FROM monthly WHERE temp_mean_c IS NOT NULL) USING (station_id, month)
ORDER BY ALL;
