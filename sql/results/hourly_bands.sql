-- The mean and range of each date of the season over all years, for seasons too long to plot by the hour.
SELECT
    variable, month, day, floor(season_day) + 0.5 AS season_day, max(n) AS n_years,
    min(min) AS min, avg(mean) AS mean, max(max) AS max
FROM hourly_slots
GROUP BY ALL
ORDER BY variable, season_day;
