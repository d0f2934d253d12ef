SELECT variable, month(month)::INTEGER AS month, avg(value) AS mean, unnest(five_numbers(value))
FROM months
WHERE variable NOT IN ('gust_below_m_s', 'gust_dir_deg')
GROUP BY 1, 2
ORDER BY 1, 2;
