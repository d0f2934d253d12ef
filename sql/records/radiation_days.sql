SELECT station_id, date, ghi_mj_m2, coverage, modelled_fraction, latitude, longitude, utc_offset_h
FROM _days_as_read($stations, $first_year, $last_year) JOIN stations USING (station_id)
ORDER BY station_id, date;
