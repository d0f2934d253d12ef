-- Each local day from the most preferred station that has all of it. An incomplete day is kept, without a total.
SELECT date, station_id, ghi_mj_m2, coverage, modelled_fraction, latitude, longitude, utc_offset_h
FROM radiation_days($stations, first_year := $first_year, last_year := $last_year) JOIN chosen USING (station_id) JOIN stations USING (station_id)
QUALIFY row_number() OVER (PARTITION BY date ORDER BY ghi_mj_m2 IS NULL, preference) = 1
ORDER BY date;
