SELECT
    hours.*, start_utc + to_seconds(3600 * utc_offset_h + 1800) AS middle_lst, latitude, longitude, utc_offset_h,
    -- Stations are joined by this. On solar time, two rows can start within one hour of UTC, and both are kept.
    if(
        lag(date_trunc('hour', start_utc)) OVER (PARTITION BY station_id ORDER BY start_utc) = date_trunc('hour', start_utc),
        start_utc,
        date_trunc('hour', start_utc)
    ) AS hour_utc
FROM _hours_as_read($stations, $first_year, $last_year) AS hours
JOIN stations USING (station_id)
ORDER BY station_id, start_utc;
