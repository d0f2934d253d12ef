-- The first stage of Forand's Table 3: each hour of the season, over the years.
SELECT variable, month, day, hour, season_day, count(*) AS n, avg(value) AS mean, min(low) AS min, max(high) AS max
FROM hour_values
WHERE in_season AND variable <> 'cloud_fraction'
GROUP BY ALL
ORDER BY variable, season_day;
