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
), doubted AS (
    -- 75 m/s is the WMO's limit for a mean wind. A storm lasts, so a lone leap of 25 m/s is a fault too.
    SELECT strong.station_id, strong.time_utc, strong.wind_m_s AS doubted_wind_m_s
    FROM (FROM readings WHERE wind_m_s > 25) AS strong
    LEFT JOIN (FROM readings WHERE wind_m_s <= 75) AS near ON strong.station_id = near.station_id
        AND near.time_utc BETWEEN strong.time_utc - INTERVAL 1 DAY AND strong.time_utc + INTERVAL 1 DAY
        AND near.time_utc <> strong.time_utc
    GROUP BY ALL
    HAVING strong.wind_m_s > least(75, 25 + coalesce(
        median(near.wind_m_s) FILTER (abs(epoch(near.time_utc - strong.time_utc)) <= 3 * 3600), median(near.wind_m_s)
    ))
), checked AS (
    SELECT * REPLACE (
        if(doubted_wind_m_s IS NULL, wind_m_s, NULL) AS wind_m_s,
        if(doubted_wind_m_s IS NULL AND wind_max_m_s <= 75, wind_max_m_s, NULL) AS wind_max_m_s
    )
    FROM readings LEFT JOIN doubted USING (station_id, time_utc)
)
SELECT
    *, date_trunc('hour', time_utc) AS hour_utc, 'measured' AS basis,
    if(wind_m_s = 0 OR wind_dir_deg IS NOT NULL, wind_m_s, NULL) AS directed_wind_m_s
FROM checked
ORDER BY station_id, time_utc;
