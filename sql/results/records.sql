-- The extremes of complete months, and of the days in incomplete months, so that a gap cannot hide a record.
WITH seen AS (
    SELECT variable, value, month, station_id, month AS first_date, last_day(month) AS last_date
    FROM months
    WHERE variable IN ('temp_min_c', 'temp_max_c', 'gust_m_s') AND basis = 'reported'
    UNION ALL
    SELECT variable, value, date_trunc('month', date)::DATE, station_id::VARCHAR, date, date
    FROM days
)
SELECT
    variable, value, month, station_id,
    count(DISTINCT month) OVER readings AS n_months,
    min(first_date) OVER readings AS first_date,
    max(last_date) OVER readings AS last_date
FROM seen
WINDOW readings AS (PARTITION BY variable)
QUALIFY row_number() OVER (
    PARTITION BY variable ORDER BY if(variable = 'temp_min_c', value, -value), month, station_id
) = 1
ORDER BY variable;
