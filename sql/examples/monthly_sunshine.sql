-- For each month, the mean daily insolation on a horizontal surface in kWh/m², also called peak sun hours.
-- modelled_percent shows how much of it was modelled rather than measured.
SELECT
    station_id, month(date) AS month, avg(ghi_mj_m2) / 3.6 AS kwh_m2_per_day, count(*) AS days,
    100 * avg(modelled_fraction) AS modelled_percent
FROM radiation_daily
WHERE ghi_mj_m2 IS NOT NULL
GROUP BY ALL
ORDER BY ALL;
