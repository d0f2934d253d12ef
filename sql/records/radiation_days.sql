SELECT station_id, date, ghi_mj_m2, coverage, modelled_fraction, latitude, longitude, utc_offset_h
FROM radiation_days($stations, first_year := $first_year, last_year := $last_year) JOIN stations USING (station_id)
ORDER BY station_id, date;
