-- needed_ah is the smallest battery that would have survived that winter with the same panel.
SELECT
    label AS winter, known_percent, simulated,
    max(needed_ah) AS needed_ah,
    100 * min(charge) AS lowest_charge_pct,
    sum(unmet_wh) / 1000 AS backup_kwh,
    if(simulated, count(DISTINCT time_lst::DATE) FILTER (unmet_wh > 0), NULL) AS backup_days,
    simulated AND row_number() OVER (
        ORDER BY round(sum(unmet_wh), 3) DESC NULLS LAST, round(max(needed_ah), 3) DESC NULLS LAST, min(charge), known_winters.winter
    ) = 1 AS worst,
    if(simulated, count(DISTINCT time_lst::DATE) FILTER (frozen), NULL) AS frozen_days
FROM known_winters LEFT JOIN offgrid_hours ON known_winters.winter = offgrid_hours.winter
GROUP BY known_winters.winter, label, known_percent, simulated
ORDER BY known_winters.winter;
