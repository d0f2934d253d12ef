-- Peak sun hours on level ground, which is kWh/m² a day, and how much of that is modelled.
SELECT
    station_id, month(date) AS month, avg(ghi_mj_m2) / 3.6 AS kwh_m2_per_day, count(*) AS days,
    100 * avg(modelled_fraction) AS modelled_percent
FROM radiation_daily
WHERE ghi_mj_m2 IS NOT NULL
GROUP BY ALL
ORDER BY ALL;
