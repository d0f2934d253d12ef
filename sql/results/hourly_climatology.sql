-- Statistics by month and hour of local standard time, including the months outside the season.
SELECT
    variable, month, hour, avg(value) AS mean,
    unnest(struct_update(five_numbers(value), min := min(low), max := max(high)))
FROM hour_values
GROUP BY 1, 2, 3
ORDER BY 1, 2, 3;
