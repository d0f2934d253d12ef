-- The off-grid indicators as PVGIS defines them, for the year and for each month. Its E_lost and E_miss divide
-- by the full and the empty days, so they can rise as the battery grows. The totals beside them cannot.
WITH days AS (
    SELECT
        time_lst::DATE AS date, max(charge) >= 1 - 1e-9 AS filled, sum(unmet_wh) > 0 AS emptied,
        sum(load_wh) AS load_wh, sum(unmet_wh) AS unmet_wh, sum(spilled_wh) AS spilled_wh
    FROM offgrid_hours
    GROUP BY 1
)
SELECT
    coalesce(month::VARCHAR, 'all') AS period,
    count(*) AS d_total,
    100 * avg(filled::INTEGER) AS f_f_pct,
    100 * avg(emptied::INTEGER) AS f_e_pct,
    avg(load_wh - unmet_wh) AS e_d_wh,
    avg(spilled_wh) AS e_lost_d_wh,
    sum(spilled_wh) / nullif(count(*) FILTER (filled), 0) AS e_lost_wh,
    sum(unmet_wh) / nullif(count(*) FILTER (emptied), 0) AS e_miss_wh,
    sum(unmet_wh) / 1000 AS unmet_kwh,
    100 * sum(unmet_wh) / sum(load_wh) AS unmet_pct
FROM (SELECT *, month(date) AS month FROM days)
GROUP BY ROLLUP (month)
ORDER BY month NULLS FIRST;
