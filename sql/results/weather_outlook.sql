-- The share of hours that are clear, cloudy, foggy or wet, with each hour counted once and at any intensity.
-- Without an observer's weather reports, the shares come from cloud cover and visibility.
WITH by_words AS (
    SELECT 'weather reports' AS basis, weight, unnest([
        {outlook: 'clear', holds: list_has_any(conditions, ['Clear', 'Mainly Clear'])},
        {outlook: 'cloudy', holds: list_has_any(conditions, ['Cloudy', 'Mostly Cloudy'])},
        {outlook: 'foggy', holds: conditions::VARCHAR LIKE '%Fog%'},
        {outlook: 'wet', holds: regexp_matches(
            replace(conditions::VARCHAR, 'Blowing Snow', ''), 'Rain|Drizzle|Snow|Ice Pellet|Hail'
        )}
    ], recursive := true)
    FROM sky_hours
), by_instruments AS (
    SELECT 'cloud cover and visibility' AS basis, 1 AS weight, outlook, CASE outlook
        WHEN 'clear' THEN value < 0.45 WHEN 'cloudy' THEN value >= 0.45 ELSE value < 1
    END AS holds
    FROM hour_values
    JOIN (VALUES ('clear', 'cloud_fraction'), ('cloudy', 'cloud_fraction'), ('poor visibility', 'visibility_km'))
        AS signs(outlook, variable) USING (variable)
    WHERE in_season AND NOT EXISTS (FROM sky_hours)
)
SELECT outlook, 100 * sum(if(holds, weight, 0)) / sum(weight) AS percent, count(*) AS n_hours, basis
FROM (FROM by_words UNION ALL BY NAME FROM by_instruments)
GROUP BY ALL
ORDER BY outlook;
