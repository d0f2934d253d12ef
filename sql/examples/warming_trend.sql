-- The linear trend in each station's annual mean temperature, in °C per decade.
-- It uses only years that have all twelve months, and stations that have at least 20 such years.
SELECT station_id, count(*) AS years, 10 * regr_slope(mean_c, year) AS c_per_decade
FROM (
    SELECT station_id, year(month) AS year, avg(temp_mean_c) AS mean_c
    FROM monthly
    GROUP BY ALL
    HAVING count(temp_mean_c) = 12
)
GROUP BY ALL
HAVING count(*) >= 20
ORDER BY ALL;
