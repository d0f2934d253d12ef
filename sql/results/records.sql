-- The extremes of every month, however incomplete, and of every station listed: a gap must not hide a record.
SELECT variable, value, month, station_id, count(DISTINCT month) OVER (PARTITION BY variable) AS n_months
FROM monthly_values('any_day')
WHERE list_contains($stations, station_id)
    AND year(month) BETWEEN $first_year AND $last_year
    AND variable IN ('temp_min_c', 'temp_max_c', 'gust_m_s')
QUALIFY row_number() OVER (
    PARTITION BY variable ORDER BY if(variable = 'temp_min_c', value, -value), month, station_id
) = 1
ORDER BY variable;
