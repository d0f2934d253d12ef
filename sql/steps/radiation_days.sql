-- Each local day from the most preferred station that has all of it. An incomplete day is kept, without a total.
CREATE OR REPLACE TEMP TABLE sunshine_days AS
SELECT date, station_id, ghi_mj_m2, coverage, modelled_fraction, latitude, longitude, utc_offset_h
FROM radiation_days($stations) JOIN chosen USING (station_id) JOIN stations USING (station_id)
WHERE year(date) BETWEEN $first_year AND $last_year
QUALIFY row_number() OVER (PARTITION BY date ORDER BY ghi_mj_m2 IS NULL, preference) = 1;
