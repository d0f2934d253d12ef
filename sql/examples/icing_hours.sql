-- For each month, the percentage of hours with freezing rain, drizzle or fog, when ice builds up on masts and panels.
SELECT
    station_id, month(time_lst) AS month, count(*) AS hours,
    100 * count(*) FILTER (weather LIKE '%Freezing%') / count(*) AS freezing_percent
FROM hourly
WHERE temp_c IS NOT NULL
GROUP BY ALL
HAVING count(weather) > 0
ORDER BY ALL;
