-- For each week of the year: the share of years in which a long enough spell within the limits starts,
-- and the share of hours at which one does. Gaps are ignored. Week 52 includes the last one or two days.
WITH judged AS (
    SELECT time_lst, (
        if($max_wind_m_s::DOUBLE IS NULL, 1, (wind_m_s <= $max_wind_m_s)::INTEGER)
        * if($min_visibility_km::DOUBLE IS NULL, 1, (visibility_km >= $min_visibility_km)::INTEGER)
        * if($min_temp_c::DOUBLE IS NULL, 1, (temp_c >= $min_temp_c)::INTEGER)
        * if($max_temp_c::DOUBLE IS NULL, 1, (temp_c <= $max_temp_c)::INTEGER)
    ) AS workable
    FROM design_hours
), starts AS (
    SELECT time_lst, if(count(workable) OVER ahead = $window_hours, min(workable) OVER ahead, NULL) AS opens
    FROM judged
    WINDOW ahead AS (ORDER BY time_lst ROWS BETWEEN CURRENT ROW AND $window_hours - 1 FOLLOWING)
), weeks AS (
    SELECT year(time_lst), least((dayofyear(time_lst) + 6) // 7, 52)::INTEGER AS week, max(opens) AS any_opens, avg(opens) AS share
    FROM starts
    GROUP BY 1, 2
    HAVING count(opens) >= 0.75 * 168
)
SELECT week, 100 * avg(any_opens) AS week_percent, 100 * avg(share) AS start_percent, count(*) AS n_years
FROM weeks
GROUP BY week
HAVING n_years >= $fewest_years
ORDER BY week;
