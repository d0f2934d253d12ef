-- The second stage of Forand's Table 3: each series of hourly_slots, summarised.
SELECT variable, statistic, unnest(five_numbers(value)), sum(n)::BIGINT AS n_observations
FROM hourly_slots UNPIVOT (value FOR statistic IN (mean, min, max))
GROUP BY 1, 2
ORDER BY variable, list_position(['mean', 'min', 'max'], statistic);
