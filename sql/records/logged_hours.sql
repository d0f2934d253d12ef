-- What a radiation file holds beside its global radiation, by the hours that the macro radiation_hours gives.
-- A typical year's beam and sky are derived from its global radiation, so they are no measurement.
WITH readings AS (
    SELECT
        station_id, interval_s, logged_temp_c, logged_wind_m_s,
        if(interval_s = 3600, start_utc, date_trunc('hour', start_utc + to_seconds(3600 * utc_offset_h + interval_s / 2))
            - to_seconds(3600 * utc_offset_h)) AS hour_start_utc,
        if(ghi_measured AND NOT typical_year, COLUMNS('^(dni|dhi|sw_up)_w_m2$'), NULL)
    FROM radiation JOIN stations USING (station_id)
    WHERE list_contains($stations::VARCHAR[], station_id) AND interval_s <= 3600
        AND start_utc BETWEEN make_date($first_year, 1, 1) - INTERVAL 2 DAY AND make_date($last_year, 12, 31) + INTERVAL 2 DAY
        AND year(start_utc + to_seconds(3600 * utc_offset_h + interval_s / 2)) BETWEEN $first_year AND $last_year
)
SELECT
    station_id, hour_start_utc AS start_utc,
    if(sum(interval_s * (COLUMNS('^(dni|dhi|sw_up)_w_m2$') IS NOT NULL)::INTEGER) >= 2700, avg(COLUMNS('^(dni|dhi|sw_up)_w_m2$')), NULL),
    avg(logged_temp_c) AS temp_c, avg(logged_wind_m_s) AS wind_m_s
FROM readings
WHERE coalesce(dni_w_m2, dhi_w_m2, sw_up_w_m2, logged_temp_c, logged_wind_m_s) IS NOT NULL
GROUP BY station_id, hour_start_utc
ORDER BY station_id, hour_start_utc;
