-- The mean daily degree days of each calendar month, from the months that have data for 90 % of their days.
WITH months AS (
    SELECT
        year(date) AS year, month(date) AS month,
        avg(greatest(18 - temp_midrange_c, 0)) AS heating_below_18,
        avg(greatest(temp_midrange_c - 18, 0)) AS cooling_above_18,
        avg(greatest(-temp_midrange_c, 0)) AS freezing_below_0,
        avg(greatest(temp_midrange_c, 0)) AS thawing_above_0
    FROM days
    GROUP BY year, month
    HAVING count(*) >= 0.9 * day(last_day(min(date)))
)
SELECT month, count(*) AS n_years, avg(COLUMNS('_(below|above)_'))
FROM months
GROUP BY month
ORDER BY month;
