-- Each station's cloud cover and temperature, with the days before the first year that tell of snow on the ground.
-- Where cloud is not given, the observer's words stand for it. The sky words cover 0, 1-4, 5-9 and 10 tenths.
-- An observer names the sky only when there is no weather to name, so weather has to stand for a cover too.
SELECT
    station_id, time_utc, date_trunc('hour', time_utc) AS hour_utc, time_lst::DATE AS date, 'measured' AS basis, temp_c,
    coalesce(cloud_fraction, CASE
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
FROM hourly
WHERE list_contains($stations::VARCHAR[], station_id)
    AND year(time_lst + INTERVAL 11 DAY) >= $first_year AND year(time_lst - INTERVAL 1 DAY) <= $last_year
ORDER BY station_id, time_utc;
