-- Each calendar day's lowest state of charge, over the years.
SELECT
    month(date)::INTEGER AS month, day(date)::INTEGER AS day, count(*) AS n_years,
    min(percent) AS lowest_pct, avg(percent) AS mean_pct, max(percent) AS highest_pct
FROM (SELECT time_lst::DATE AS date, 100 * min(charge) AS percent FROM offgrid_hours GROUP BY 1)
WHERE (month(date), day(date)) <> (2, 29)
GROUP BY 1, 2
ORDER BY 1, 2;
