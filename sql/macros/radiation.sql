-- Radiation by the hour and by the local day, for a list of stations, or for all with NULL, and a span of years.
--
-- coverage is the share of the possible sunshine that fell in intervals with a value, so night is not a gap.
-- Negative night readings count as zero. Left out are values that the agency doubts, and any quarter-hour
-- with a physically impossible one.
CREATE OR REPLACE MACRO _radiation_rows(station_ids, first_year, last_year) AS TABLE
SELECT
    radiation.* REPLACE (if(station_id LIKE 'gml:%' AND ghi_flag = '2', NULL, ghi_w_m2) AS ghi_w_m2),
    epoch(start_utc) + 3600 * utc_offset_h AS local_s, latitude, longitude
FROM radiation JOIN stations USING (station_id)
WHERE (station_ids IS NULL OR list_contains(station_ids::VARCHAR[], station_id))
    -- The first test lets whole files be skipped, and the second is exact.
    AND start_utc BETWEEN make_date(first_year, 1, 1) - INTERVAL 2 DAY AND make_date(last_year, 12, 31) + INTERVAL 2 DAY
    AND local_s + interval_s / 2 >= epoch(make_date(first_year, 1, 1))
    AND local_s + interval_s / 2 < epoch(make_date(last_year + 1, 1, 1));

CREATE OR REPLACE MACRO _sun_height(t, latitude, longitude) AS
    greatest(sin(radians(sun_geometric_elevation_deg(t, latitude, longitude))), 0);

-- BSRN's limit at the Earth's nearest, with room for the sun to climb within the interval.
CREATE OR REPLACE MACRO _is_possible_ghi(lowest, highest, sun_height, interval_s) AS
    lowest >= -30 AND highest <= 1.5 * 1408 * least(sun_height + greatest(interval_s, 900) / 13751, 1) ** 1.2 + 100;

-- Every quarter-hour of each local day that has rows. An interval of up to an hour is spread over its quarters.
CREATE OR REPLACE MACRO _radiation_quarters(station_ids, first_year, last_year) AS TABLE
WITH gathered AS (
    SELECT
        station_id, interval_s, floor((local_s + least(interval_s, 900) / 2) / 900)::BIGINT AS first_quarter,
        count(ghi_w_m2) * least(interval_s, 900) AS seconds, avg(if(ghi_w_m2 < 0, 0, ghi_w_m2)) AS ghi_w_m2,
        min(ghi_w_m2) AS lowest, max(ghi_w_m2) AS highest, bool_and(coalesce(ghi_measured, false)) AS measured
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s < 86400
    GROUP BY station_id, interval_s, first_quarter
), quarters AS (
    SELECT * EXCLUDE (first_quarter), first_quarter + unnest(range(greatest(interval_s // 900, 1))) AS quarter
    FROM gathered
), grid AS (
    SELECT
        station_id, interval_s, day, quarter,
        make_timestamp(((quarter + 0.5) * 900e6 - utc_offset_h * 3600e6)::BIGINT) AS middle_utc,
        _sun_height(middle_utc, latitude, longitude) AS weight
    FROM (
        SELECT *, 96 * day + unnest(range(96)) AS quarter
        FROM (SELECT DISTINCT station_id, interval_s, floor(quarter / 96)::BIGINT AS day FROM quarters)
    ) JOIN stations USING (station_id)
)
SELECT
    grid.*, measured, if(_is_possible_ghi(lowest, highest, weight, interval_s), seconds, 0) AS usable_s,
    usable_s * ghi_w_m2 AS j_m2
FROM grid LEFT JOIN quarters USING (station_id, interval_s, quarter);

-- A day with a coverage of 0.95 gets a total, scaled up to the whole day. Any other day has null.
CREATE OR REPLACE MACRO _days_as_read(station_ids, first_year, last_year) AS TABLE
WITH days AS (
    SELECT
        station_id, interval_s, day, coalesce(sum(j_m2), 0) AS j_m2, sum(if(measured, 0, j_m2)) AS modelled_j_m2,
        if(sum(weight) > 0, least(sum(weight * usable_s / 900) / sum(weight), 1), 1) AS coverage
    FROM _radiation_quarters(station_ids, first_year, last_year)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT
        station_id, interval_s, round(local_s / 86400)::BIGINT AS day, greatest(ghi_w_m2, 0) * 86400 AS j_m2,
        if(ghi_measured, 0, j_m2) AS modelled_j_m2,
        -- A day cannot have much more than reaches the top of the atmosphere.
        (ghi_w_m2 BETWEEN -30 AND 15 + 1.05 * daily_top_of_atmosphere_w_m2(start_utc + INTERVAL 12 HOUR, latitude))::INTEGER AS coverage
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s = 86400 AND ghi_w_m2 IS NOT NULL
)
SELECT
    station_id,
    DATE '1970-01-01' + day::INTEGER AS date,
    if(coverage >= 0.95, j_m2 / coverage / 1e6, NULL) AS ghi_mj_m2,
    coverage,
    if(j_m2 > 0, modelled_j_m2 / j_m2, 0) AS modelled_fraction,
    interval_s
FROM days
-- Where a station has several intervals, the most complete one speaks for the day, then the finest.
QUALIFY row_number() OVER (PARTITION BY station_id, day ORDER BY round(coverage, 6) DESC, interval_s) = 1;

-- Hourly rows keep their own stamps. Shorter ones are gathered by the local clock's hours, and need a
-- coverage of 0.75. ghi_trend_w_m2 and ghi_scatter_w_m2 are the change over the hour, and the RMS about it.
CREATE OR REPLACE MACRO _hours_as_read(station_ids, first_year, last_year) AS TABLE
WITH global AS (
    SELECT
        station_id, interval_s, floor(quarter / 4)::BIGINT AS hour, min(middle_utc) - INTERVAL 450 SECOND AS start_utc,
        if(sum(weight) > 0, least(sum(weight * usable_s / 900) / sum(weight), 1), 1) AS coverage,
        if(coverage >= 0.75, coalesce(sum(j_m2), 0) / 3600 / coverage, NULL) AS ghi_w_m2,
        coalesce(bool_and(measured), false) AS ghi_measured
    FROM _radiation_quarters(station_ids, first_year, last_year)
    WHERE interval_s < 3600
    GROUP BY station_id, interval_s, hour
), others AS (
    SELECT
        station_id, interval_s, floor((local_s + interval_s / 2) / 3600)::BIGINT AS hour,
        if(count(COLUMNS('^(dni|dhi|sw_up|net)_w_m2$')) * interval_s >= 2700, avg(COLUMNS('^(dni|dhi|sw_up|net)_w_m2$')), NULL),
        3600 * regr_slope(ghi_w_m2, local_s % 86400) AS ghi_trend_w_m2,
        if(count(ghi_w_m2) >= 10, sqrt(greatest(var_pop(ghi_w_m2) * (1 - regr_r2(ghi_w_m2, local_s % 86400)), 0)), NULL)
            AS ghi_scatter_w_m2
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s < 3600
    GROUP BY station_id, interval_s, hour
), whole AS (
    SELECT
        *,
        greatest(_sun_height(start_utc, latitude, longitude), _sun_height(start_utc + INTERVAL 1 HOUR, latitude, longitude))
            AS sun_height,
        coalesce(_is_possible_ghi(ghi_w_m2, ghi_w_m2, sun_height, 0), false) AS usable
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s = 3600
)
FROM (
    SELECT * EXCLUDE (hour) FROM global LEFT JOIN others USING (station_id, interval_s, hour)
    UNION ALL BY NAME
    SELECT
        station_id, interval_s, start_utc, (usable OR sun_height = 0)::INTEGER AS coverage,
        CASE WHEN usable THEN greatest(ghi_w_m2, 0) WHEN sun_height = 0 THEN 0 END AS ghi_w_m2,
        coalesce(ghi_measured, false) AS ghi_measured, dni_w_m2, dhi_w_m2, sw_up_w_m2, net_w_m2
    FROM whole
)
QUALIFY row_number() OVER (PARTITION BY station_id, start_utc ORDER BY round(coverage, 6) DESC, interval_s) = 1;
