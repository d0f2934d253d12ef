-- For each year, the number of days with a minimum below 0 °C and a maximum above it.
-- Years with fewer than 350 days of data are left out.
SELECT station_id, year(date) AS year, count(*) FILTER (temp_min_c < 0 AND temp_max_c > 0) AS days
FROM daily
GROUP BY ALL
HAVING count(temp_min_c + temp_max_c) >= 350
ORDER BY ALL;
