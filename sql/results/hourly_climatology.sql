-- Month by hour of local standard time, for every month in the lake, in season or not.
SELECT
    variable, month, hour, avg(value) AS mean,
    unnest(struct_update(five_numbers(value), min := min(low), max := max(high)))
FROM hour_values
GROUP BY 1, 2, 3
ORDER BY 1, 2, 3;
