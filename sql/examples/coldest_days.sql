-- The ten coldest days at each station.
SELECT station_id, date, temp_min_c, temp_min_flag
FROM daily
WHERE temp_min_c IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY station_id ORDER BY temp_min_c, date) <= 10
ORDER BY station_id, temp_min_c, date;
