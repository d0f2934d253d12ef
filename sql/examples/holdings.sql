-- What the lake holds for each station and table: the dates covered, the number of raw files,
-- and when the latest file was stored.
SELECT
    station_id, name, table_name, min(first_date) AS first_date, max(last_date) AS last_date,
    count(DISTINCT sha256) AS files, max(stored_utc) AS last_stored_utc
FROM raw_files LEFT JOIN stations USING (station_id)
GROUP BY ALL
ORDER BY ALL;
