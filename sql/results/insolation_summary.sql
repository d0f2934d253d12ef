-- The annual total is given only if every calendar day on which the sun rises is complete in at least one year.
SELECT
    if(modelled_fraction > 0.1, 'modelled', 'measured') AS basis,
    n_days, n_incomplete, modelled_fraction, years_per_day,
    if($unseen_sunlit_days = 0, mean_mj_m2 / 3.6, NULL) AS annual_kwh_m2,
    if(years_per_day >= 2, mean_mj_m2 / nullif(max_mj_m2, 0), NULL) AS mean_over_max
FROM (
    SELECT
        count(ghi_mj_m2) AS n_days, count(*) - count(ghi_mj_m2) AS n_incomplete,
        coalesce(sum(ghi_mj_m2 * modelled_fraction) / nullif(sum(ghi_mj_m2), 0), 0) AS modelled_fraction
    FROM sunshine_days
), (
    SELECT sum(mean_mj_m2) AS mean_mj_m2, sum(max_mj_m2) AS max_mj_m2, median(n_years)::DOUBLE AS years_per_day
    FROM insolation_calendar
);
