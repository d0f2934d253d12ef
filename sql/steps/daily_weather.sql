-- Each day's temperatures and precipitation from the most preferred station that has them. The high and low come
-- from one station, and a high below the low is no reading. A station with only hours gives its whole days.
CREATE OR REPLACE TEMP TABLE daily_weather AS
WITH days AS (
    SELECT station_id, date, 0 AS from_hours, temp_max_c, temp_min_c, precip_mm FROM daily
    WHERE list_contains($stations, station_id)
    UNION ALL
    SELECT
        station_id, time_lst::DATE, 1, if(count(temp_c) >= 21, max(temp_c), NULL), min(temp_c),
        if(count(precip_mm) = 24, sum(precip_mm), NULL)
    FROM hourly
    WHERE list_contains($stations, station_id)
    GROUP BY ALL
), ranked AS (
    SELECT *, 2 * preference + from_hours AS rank, if(temp_max_c >= temp_min_c, rank, NULL) AS temp_rank
    FROM days JOIN chosen USING (station_id)
    WHERE year(date) BETWEEN $first_year AND $last_year
)
SELECT
    date,
    coalesce(arg_min(station_id, temp_rank), arg_min(station_id, if(precip_mm IS NULL, NULL, rank))) AS station_id,
    arg_min(temp_max_c, temp_rank) AS temp_max_c,
    arg_min(temp_min_c, temp_rank) AS temp_min_c,
    arg_min(precip_mm, rank) AS precip_mm
FROM ranked
GROUP BY date
HAVING count(temp_rank) + count(precip_mm) > 0
ORDER BY date;
