-- Cloud cover and recent temperature at the given stations, one row an hour, from the most preferred that has each.
-- Where cloud is not given, the observer's words stand for it. The sky words cover 0, 1-4, 5-9 and 10 tenths.
-- An observer names the sky only when there is no weather to name, so weather has to stand for a cover too.
CREATE OR REPLACE TEMP TABLE sky AS
WITH reports AS (
    SELECT station_id, preference, time_utc, temp_c, coalesce(cloud_fraction, CASE
        -- A station that names only bad weather would seem overcast at every report.
        WHEN NOT bool_or(regexp_matches(weather, 'Clear|Cloudy'))
            OVER (PARTITION BY station_id, date_trunc('month', time_lst)) THEN NULL
        WHEN regexp_matches(weather, '(^|,)Clear') THEN 0
        WHEN weather LIKE '%Mainly Clear%' THEN 0.25
        WHEN weather LIKE '%Mostly Cloudy%' THEN 0.78
        WHEN regexp_matches(weather, 'Showers|Thunderstorms') THEN 0.9
        WHEN regexp_matches(replace(weather, 'Blowing Snow', ''), 'Cloudy|Rain|Drizzle|Snow|Pellets|Hail|Fog') THEN 1
        WHEN regexp_matches(weather, 'Ice Crystals|Haze|Smoke|Dust|Blowing') THEN 0.6
    END::DOUBLE) AS cloud_fraction
    FROM hourly JOIN chosen USING (station_id)
    WHERE list_contains($sky_stations::VARCHAR[], station_id)
        AND year(time_lst + INTERVAL 11 DAY) >= $first_year AND year(time_lst - INTERVAL 1 DAY) <= $last_year
), joined AS (
    SELECT
        arg_min(time_utc, preference) AS time_utc,
        arg_min(temp_c, preference) AS temp_c,
        arg_min(cloud_fraction, preference) AS cloud_fraction,
        arg_min(station_id, if(cloud_fraction IS NULL, NULL, preference)) AS station_id
    FROM reports
    GROUP BY date_trunc('hour', time_utc)
)
SELECT *, avg(temp_c) OVER (ORDER BY time_utc RANGE INTERVAL 10 DAY PRECEDING) AS recent_temp_c
FROM joined
ORDER BY time_utc;
