SELECT month(date)::INTEGER AS month, avg(ghi_mj_m2) AS mean_mj_m2, unnest(five_numbers(ghi_mj_m2)), 'modelled' AS basis
FROM modelled_days
WHERE ghi_mj_m2 IS NOT NULL
GROUP BY 1
ORDER BY 1;
