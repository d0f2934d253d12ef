SELECT charge_from_pct, count(charge) AS n_hours, 100 * count(charge) / (SELECT count(*) FROM offgrid_hours) AS percent
FROM range(0, 100, 10) AS bins(charge_from_pct)
LEFT JOIN offgrid_hours ON least(floor(10 * greatest(charge, 0)), 9) * 10 = charge_from_pct
GROUP BY 1
ORDER BY 1;
