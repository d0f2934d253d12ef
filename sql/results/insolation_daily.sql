SELECT date, ghi_mj_m2_station::VARCHAR AS station_id, ghi_mj_m2, ghi_mj_m2 * $ah_per_mj_m2 AS ah, coverage, modelled_fraction
FROM sunshine_days
ORDER BY date;
