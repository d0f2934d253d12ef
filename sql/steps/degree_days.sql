-- Degree days a day, for each month that has nine tenths of its days.
CREATE OR REPLACE TEMP TABLE degree_days AS
WITH days AS (
    SELECT date, arg_min(mean_c, 2 * preference + from_hours) AS mean_c
    FROM (
        SELECT station_id, date, 0 AS from_hours, coalesce(temp_mean_c, (temp_max_c + temp_min_c) / 2) AS mean_c FROM daily
        WHERE list_contains($stations, station_id)
        UNION ALL
        SELECT station_id, time_lst::DATE, 1, if(count(temp_c) >= 21, (max(temp_c) + min(temp_c)) / 2, NULL) FROM hourly
        WHERE list_contains($stations, station_id)
        GROUP BY ALL
    ) JOIN chosen USING (station_id)
    WHERE year(date) BETWEEN $first_year AND $last_year AND mean_c IS NOT NULL
    GROUP BY date
)
SELECT
    year(date) AS year, month(date) AS month,
    avg(greatest(18 - mean_c, 0)) AS heating_below_18, avg(greatest(mean_c - 18, 0)) AS cooling_above_18,
    avg(greatest(-mean_c, 0)) AS freezing_below_0, avg(greatest(mean_c, 0)) AS thawing_above_0
FROM days
GROUP BY 1, 2
HAVING count(*) >= 0.9 * day(last_day(min(date)));
