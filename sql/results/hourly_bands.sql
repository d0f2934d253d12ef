-- Each day of the season over the years, for a figure in which its hours would be a smear.
SELECT
    variable, month, day, floor(season_day) + 0.5 AS season_day, max(n) AS n_years,
    min(min) AS min, avg(mean) AS mean, max(max) AS max
FROM hourly_slots
GROUP BY ALL
ORDER BY variable, season_day;
