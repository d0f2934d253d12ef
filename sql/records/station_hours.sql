-- Each station's hourly weather. directed_wind_m_s is a wind that is calm or has a direction.
WITH readings AS (
    SELECT
        station_id, time_utc, time_lst, temp_c, pressure_kpa, vapour_pressure_kpa, rh_pct, visibility_km,
        temp_min_c, temp_max_c, wind_max_m_s,
        cloud_fraction, wind_dir_deg, nullif(weather, '') IS NOT NULL OR NULL AS names_weather,
        -- An anemometer that only ever reads zero is absent, not becalmed.
        if(wind_flag = 'M' OR max(wind_m_s) OVER (PARTITION BY station_id, year(time_lst)) = 0, NULL, wind_m_s) AS wind_m_s
    FROM hourly
    WHERE list_contains($stations::VARCHAR[], station_id) AND year(time_lst) BETWEEN $first_year AND $last_year
)
SELECT
    *, date_trunc('hour', time_utc) AS hour_utc, 'measured' AS basis,
    if(wind_m_s = 0 OR wind_dir_deg IS NOT NULL, wind_m_s, NULL) AS directed_wind_m_s
FROM readings
ORDER BY station_id, time_utc;
