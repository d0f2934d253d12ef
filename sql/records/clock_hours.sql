-- Hourly means of the readings as they stand. On a wrong clock, quality control would reject the very hours that show it.
SELECT
    station_id,
    if(interval_s = 3600, start_utc, date_trunc('hour', start_utc)) AS hour_utc,
    if(count(ghi_w_m2) * interval_s >= 2700, greatest(avg(ghi_w_m2), 0), NULL) AS ghi_w_m2,
    -- Readings need not start on the hour.
    make_timestamp(avg(epoch_us(start_utc) + interval_s * 500000::BIGINT)::BIGINT) - INTERVAL 30 MINUTE AS centred_start_utc
FROM radiation
WHERE list_contains($stations::VARCHAR[], station_id) AND interval_s <= 3600
    AND start_utc >= make_date($first_year, 1, 1) AND start_utc < make_date($last_year + 1, 1, 1)
GROUP BY station_id, hour_utc, interval_s
QUALIFY row_number() OVER (PARTITION BY station_id, hour_utc ORDER BY count(ghi_w_m2) * interval_s DESC, interval_s) = 1
ORDER BY station_id, hour_utc;
