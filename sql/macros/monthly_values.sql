-- One row for each value that the agency reports for a month.
CREATE OR REPLACE MACRO _reported_months() AS TABLE
SELECT station_id, month, variable, value, flag, 'reported' AS basis, NULL::BIGINT AS n_days
FROM monthly_reported UNPIVOT INCLUDE NULLS ((value, flag) FOR variable IN (
    (temp_mean_c, temp_mean_flag) AS 'temp_mean_c',
    (temp_mean_min_c, temp_mean_min_flag) AS 'temp_mean_min_c',
    (temp_mean_max_c, temp_mean_max_flag) AS 'temp_mean_max_c',
    (temp_min_c, temp_min_flag) AS 'temp_min_c',
    (temp_max_c, temp_max_flag) AS 'temp_max_c',
    (rain_mm, rain_flag) AS 'rain_mm',
    (snow_cm, snow_flag) AS 'snow_cm',
    (precip_mm, precip_flag) AS 'precip_mm',
    (gust_m_s, gust_flag) AS 'gust_m_s',
    (gust_below_m_s, gust_flag) AS 'gust_below_m_s',
    (gust_dir_deg, gust_dir_flag) AS 'gust_dir_deg'
))
WHERE value IS NOT NULL;

-- Each day's highest gust from timed readings, of which each stands for the usual step between them.
CREATE OR REPLACE MACRO _gust_days(fewest_hours) AS TABLE
WITH readings AS (
    SELECT
        station_id, time_lst::DATE AS date, greatest(gust_m_s, wind_max_m_s, wind_m_s) AS gust_m_s,
        date_diff('hour', lag(time_lst) OVER (PARTITION BY station_id ORDER BY time_lst), time_lst) AS step_h
    FROM hourly
    WHERE hourly.gust_m_s IS NOT NULL
), days AS (
    SELECT station_id, date, max(gust_m_s) AS gust_m_s, count(*) AS n_readings, min(step_h) AS step_h
    FROM readings
    GROUP BY station_id, date
)
SELECT station_id, date, gust_m_s
FROM days
WINDOW its_month AS (PARTITION BY station_id, date_trunc('month', date))
-- A storm that stops the logger must not hide its own gust, so the month's highest always counts.
QUALIFY n_readings * greatest(min(step_h) OVER its_month, 1) >= fewest_hours
    OR row_number() OVER (its_month ORDER BY gust_m_s DESC, date) = 1;

-- Each station's days as reported, and again from its hours where there are enough of them.
CREATE OR REPLACE MACRO _station_days(fewest_hours) AS TABLE
SELECT
    station_id, date, 'daily' AS basis, coalesce(temp_mean_c, (temp_min_c + temp_max_c) / 2) AS temp_mean_c,
    temp_min_c, temp_max_c, rain_mm, snow_cm, precip_mm, gust_m_s, gust_dir_deg,
    -- Since 30 October 2018 ECCC flags a light wind as missing, where it used to write "<31" km/h. It is a true gap
    -- on a day with no other reading, and in a month with no gust at all, when the anemometer may be down.
    -- A station that goes on past that day and has never written "<31" has had no other way to say it.
    coalesce(gust_below_m_s, CASE
        WHEN station_id LIKE 'eccc:%' AND gust_flag = 'M' AND gust_m_s IS NULL
            AND if(count(gust_below_m_s) OVER its_record = 0, max(date) OVER its_record, date) >= DATE '2018-10-30'
            AND coalesce(temp_max_c, temp_min_c, precip_mm) IS NOT NULL
            AND count(gust_m_s) OVER (PARTITION BY station_id, date_trunc('month', date)) > 0
        THEN 31 / 3.6
    END) AS gust_below_m_s
FROM daily
WINDOW its_record AS (PARTITION BY station_id)
UNION ALL BY NAME
FROM (
    SELECT
        station_id, time_lst::DATE AS date, 'hourly' AS basis,
        if(count(temp_c) >= needed, avg(temp_c), NULL) AS temp_mean_c,
        if(count(low_c) >= needed, min(low_c), NULL) AS temp_min_c,
        if(count(high_c) >= needed, max(high_c), NULL) AS temp_max_c,
        if(count(precip_mm) = 24, sum(precip_mm), NULL) AS precip_mm
    FROM
        (SELECT *, least(temp_c, temp_min_c) AS low_c, greatest(temp_c, temp_max_c) AS high_c FROM hourly),
        (SELECT fewest_hours AS needed)
    GROUP BY station_id, time_lst::DATE, needed
) LEFT JOIN _gust_days(fewest_hours) USING (station_id, date);

-- Daily weather as reported, and as the hours give it: basis says which.
CREATE OR REPLACE MACRO daily_values(fewest_hours := 21) AS TABLE FROM _station_days(fewest_hours);

-- One bit for each day of the month that has a value.
CREATE OR REPLACE MACRO _days_seen(date, value) AS bit_or(if(value IS NULL, 0, 1::BIGINT << (day(date) - 1)));

-- Monthly values as reported, or else derived from days, or else from hours: one row a variable.
-- A derived mean or extreme must pass the named rule. A total needs every day.
--   wmo          void with 11 or more days missing, or 5 or more in a row (WMO-No. 1203)
--   three_five   void with more than 5 days missing, or more than 3 in a row (ECCC's code A)
--   any_day      one day is enough: for record extremes, which a gap must not hide
CREATE OR REPLACE MACRO monthly_values(completeness) AS TABLE
WITH reported AS (
    FROM _reported_months()
), days AS (
    FROM _station_days(if(completeness = 'any_day', 1, 21))
), candidates AS (
    SELECT station_id, date_trunc('month', date)::DATE AS month, basis, unnest([
        {variable: 'temp_mean_c', value: avg(temp_mean_c), seen: _days_seen(date, temp_mean_c)},
        {variable: 'temp_mean_min_c', value: avg(temp_min_c), seen: _days_seen(date, temp_min_c)},
        {variable: 'temp_mean_max_c', value: avg(temp_max_c), seen: _days_seen(date, temp_max_c)},
        {variable: 'temp_min_c', value: min(temp_min_c), seen: _days_seen(date, temp_min_c)},
        {variable: 'temp_max_c', value: max(temp_max_c), seen: _days_seen(date, temp_max_c)},
        {variable: 'rain_mm', value: sum(rain_mm), seen: _days_seen(date, rain_mm)},
        {variable: 'snow_cm', value: sum(snow_cm), seen: _days_seen(date, snow_cm)},
        {variable: 'precip_mm', value: sum(precip_mm), seen: _days_seen(date, precip_mm)},
        {variable: 'gust_m_s', value: max(gust_m_s), seen: _days_seen(date, coalesce(gust_m_s, gust_below_m_s))},
        {variable: 'gust_below_m_s', value: if(count(gust_m_s) = 0, max(gust_below_m_s), NULL),
            seen: _days_seen(date, gust_below_m_s)},
        {variable: 'gust_dir_deg', value: arg_max_null(gust_dir_deg, gust_m_s + day(date) * 1e-9),
            seen: _days_seen(date, coalesce(gust_m_s, gust_below_m_s))}
    ], recursive := true)
    FROM days
    GROUP BY station_id, month, basis
), derived AS (
    SELECT station_id, month, variable, value, basis, bit_count(seen) AS n_days
    FROM (SELECT *, xor((1::BIGINT << day(last_day(month))) - 1, seen) AS missing FROM candidates)
    WHERE value IS NOT NULL AND CASE
        WHEN variable IN ('rain_mm', 'snow_cm', 'precip_mm') THEN missing = 0
        WHEN completeness = 'wmo' THEN bit_count(missing) < 11 AND NOT contains(bin(missing), '11111')
        WHEN completeness = 'three_five' THEN bit_count(missing) <= 5 AND NOT contains(bin(missing), '1111')
        WHEN completeness = 'any_day' THEN true
        ELSE error('The completeness rule must be wmo, three_five or any_day')
    END
)
FROM (FROM reported UNION ALL BY NAME FROM derived)
-- A gust's speed, limit and direction must all come from the same place.
QUALIFY rank() OVER (
    PARTITION BY station_id, month, if(variable LIKE 'gust%', 'gust', variable)
    ORDER BY list_position(['reported', 'daily', 'hourly'], basis)
) = 1;
