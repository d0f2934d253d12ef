-- The hours at which a station observes the sky. Newer stations name the sky only every third hour, but rain and fog
-- at any hour, so counting every report would treble the bad weather. Among hours with nothing else to report,
-- a sky word shows that the observer looked. That is judged for each station and month: by the hour of the day,
-- and by its place in the three-hour cycle, which decides where an hour had bad weather throughout.
WITH marked AS (
    SELECT
        station_id, time_utc, time_lst, weather, hour(time_lst) AS hour, date_trunc('month', time_lst) AS period,
        CASE
            WHEN weather IS NULL THEN 0
            WHEN list_has_any(string_split(weather, ','), ['Clear', 'Mainly Clear', 'Mostly Cloudy', 'Cloudy']) THEN 1
        END AS named_sky
    FROM hourly
    WHERE list_contains($stations::VARCHAR[], station_id) AND year(time_lst) BETWEEN $first_year AND $last_year
), rates AS (
    SELECT
        *,
        avg(named_sky) OVER (PARTITION BY station_id, period, hour) AS hour_rate,
        avg(named_sky) OVER (PARTITION BY station_id, period, hour % 3) AS cycle_rate
    FROM marked
), observed AS (
    FROM rates
    WINDOW station_month AS (PARTITION BY station_id, period)
    QUALIFY max(cycle_rate) OVER station_month > 0
        AND coalesce(cycle_rate >= max(cycle_rate) OVER station_month / 2, true)
        AND coalesce(hour_rate >= max(hour_rate) OVER station_month / 4, true)
), weighed AS (
    -- A three-hourly report stands for three hours, so that old and new years weigh alike.
    SELECT *, 3 / count(DISTINCT hour % 3) OVER (PARTITION BY station_id, period) AS weight
    FROM observed
)
SELECT station_id, date_trunc('hour', time_utc) AS hour_utc, time_lst, weather, weight, 'measured' AS basis
FROM weighed
WHERE weather IS NOT NULL
ORDER BY station_id, time_utc;
