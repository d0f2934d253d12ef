-- Tracing a value to its source: each station's coldest hour, and the raw files that cover that day.
SELECT station_id, time_lst, temp_c, origin, sha256, stored_utc
FROM (SELECT station_id, arg_min(time_lst, temp_c) AS time_lst, min(temp_c) AS temp_c FROM hourly GROUP BY 1)
JOIN raw_files USING (station_id)
WHERE table_name = 'hourly' AND time_lst::DATE BETWEEN first_date AND last_date
ORDER BY station_id, sequence;
