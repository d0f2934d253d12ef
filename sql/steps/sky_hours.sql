-- The hours at which the sky is observed. Newer stations name the sky only every third hour, but rain and fog
-- at any hour, so counting every report would treble the bad weather. Among hours with nothing else to report,
-- a sky word shows that the observer looked. That is judged for each station and month: by the hour of the day,
-- and by its place in the three-hour cycle, which decides where an hour had bad weather throughout.
CREATE OR REPLACE TEMP TABLE sky_hours AS
WITH marked AS (
    SELECT
        station_id, preference, time_utc, time_lst, month, day, hour, season_day, in_season, weather,
        date_trunc('month', time_lst) AS period,
        CASE
            WHEN weather IS NULL THEN 0
            WHEN list_has_any(string_split(weather, ','), ['Clear', 'Mainly Clear', 'Mostly Cloudy', 'Cloudy']) THEN 1
        END AS named_sky
    FROM station_hours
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
SELECT station_id, time_utc, month, day, hour, season_day, string_split(weather, ',') AS conditions, weight
FROM weighed
WHERE in_season AND weather IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY time_utc ORDER BY preference, time_lst) = 1;
