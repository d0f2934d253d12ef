-- For each month, the lowest insolation over seven consecutive days that end in that month.
-- A solar power system must be able to get through such a week.
SELECT station_id, month(date) AS month, min(week_mj_m2) / 3.6 AS kwh_m2_in_the_week
FROM (
    SELECT *, sum(ghi_mj_m2) OVER week AS week_mj_m2, count(ghi_mj_m2) OVER week AS days
    FROM radiation_daily
    WINDOW week AS (PARTITION BY station_id ORDER BY date RANGE INTERVAL 6 DAY PRECEDING)
)
WHERE days = 7
GROUP BY ALL
ORDER BY ALL;
