-- Kumar's Figures 1 to 6: the mean day of each month, by solar time, on all days and on clear ones.
SELECT
    (net_hours.month + 1)::INTEGER AS month,
    floor(hours_from_noon) + 12.5 AS solar_hour,
    avg(net_w_m2) AS mean_w_m2,
    stddev_samp(net_w_m2) AS sd_w_m2,
    count(*) AS n,
    avg(net_w_m2) FILTER (net_days.cloud_fraction <= $clear_day) AS clear_mean_w_m2,
    count(*) FILTER (net_days.cloud_fraction <= $clear_day) AS n_clear,
    $basis AS basis
FROM net_hours LEFT JOIN net_days USING (date)
GROUP BY 1, 2
ORDER BY 1, 2;
