-- Forand's Figure 20: each calendar day over the years. 29 February has too few years for its maximum to compare.
SELECT
    month(date)::INTEGER AS month, day(date)::INTEGER AS day, count(*) AS n_years,
    avg(ghi_mj_m2) AS mean_mj_m2, max(ghi_mj_m2) AS max_mj_m2,
    mean_mj_m2 * $ah_per_mj_m2 AS mean_ah, max_mj_m2 * $ah_per_mj_m2 AS max_ah,
    first(date ORDER BY ghi_mj_m2 DESC, date) AS max_date
FROM sunshine_days
WHERE ghi_mj_m2 IS NOT NULL AND (month(date), day(date)) <> (2, 29)
GROUP BY 1, 2
ORDER BY 1, 2;
