-- Each hour's radiation from the most preferred station that has it.
SELECT
    hours.*, start_utc + to_seconds(3600 * utc_offset_h + 1800) AS middle_lst,
    latitude, longitude, elevation_m, typical_year
FROM radiation_hours($stations, first_year := $first_year, last_year := $last_year) AS hours JOIN chosen USING (station_id) JOIN stations USING (station_id)
QUALIFY row_number() OVER (
    PARTITION BY date_trunc('hour', start_utc)
    ORDER BY ghi_w_m2 IS NULL AND net_w_m2 IS NULL, preference
) = 1 OR len($stations) = 1
ORDER BY start_utc;
