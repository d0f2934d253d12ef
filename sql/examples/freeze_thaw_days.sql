-- Days that cross freezing, in each year that is nearly whole.
SELECT station_id, year(date) AS year, count(*) FILTER (temp_min_c < 0 AND temp_max_c > 0) AS days
FROM daily
GROUP BY ALL
HAVING count(temp_min_c + temp_max_c) >= 350
ORDER BY ALL;
