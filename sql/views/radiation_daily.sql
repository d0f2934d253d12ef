-- Global radiation by local day. coverage is the share of the day's sunshine above the atmosphere that fell
-- in intervals with a value, so night is not a gap. A day with at least 0.95 gets a total, scaled up to the
-- whole day; any other day has null. Negative night readings count as zero. Doubtful values are left out.
CREATE OR REPLACE VIEW radiation_daily AS
WITH pieces AS (
    SELECT
        station_id,
        interval_s,
        epoch(start_utc) + 3600 * utc_offset_h + least(interval_s, 900) / 2 AS local_s,
        least(interval_s, 900) AS seconds,
        greatest(ghi_w_m2, 0) AS ghi_w_m2,
        coalesce(ghi_measured, false) AS measured
    FROM radiation JOIN stations USING (station_id)
    WHERE radiation.ghi_w_m2 IS NOT NULL AND NOT (station_id LIKE 'gml:%' AND ghi_flag IS NOT DISTINCT FROM '2')
), gathered AS (
    SELECT
        station_id, interval_s, floor(local_s / 900)::BIGINT AS first_quarter, sum(seconds) AS seconds,
        sum(ghi_w_m2 * seconds) AS j_m2, sum(ghi_w_m2 * seconds * (NOT measured)::INTEGER) AS modelled_j_m2
    FROM pieces
    WHERE interval_s < 86400
    GROUP BY ALL
), quarters AS (
    -- Quarter-hours since 1970, by the local clock. A longer interval is spread over those that it spans.
    SELECT * EXCLUDE (first_quarter), first_quarter + unnest(range(greatest(interval_s // 900, 1))) AS quarter
    FROM gathered
), sunshine AS (
    SELECT station_id, interval_s, day, quarter, greatest(sin(radians(sun_geometric_elevation_deg(
        make_timestamp(((quarter + 0.5) * 900e6 - utc_offset_h * 3600e6)::BIGINT), latitude, longitude
    ))), 0) AS weight
    FROM (
        SELECT *, 96 * day + unnest(range(96)) AS quarter
        FROM (SELECT DISTINCT station_id, interval_s, floor(quarter / 96)::BIGINT AS day FROM quarters)
    ) JOIN stations USING (station_id)
), days AS (
    SELECT
        station_id, interval_s, day, sum(j_m2) AS j_m2, sum(modelled_j_m2) AS modelled_j_m2,
        if(sum(weight) > 0, least(sum(weight * seconds / 900) / sum(weight), 1), 1) AS coverage
    FROM sunshine LEFT JOIN quarters USING (station_id, interval_s, quarter)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT
        station_id, interval_s, round(local_s / 86400)::BIGINT AS day, ghi_w_m2 * 86400 AS j_m2,
        j_m2 * (NOT measured)::INTEGER AS modelled_j_m2, 1 AS coverage
    FROM pieces
    WHERE interval_s = 86400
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
