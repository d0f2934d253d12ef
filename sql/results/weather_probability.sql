-- For each hour of the season, the share of years with each type of weather; and the same over a week around it.
WITH slots AS (
    SELECT
        type, month, day, hour, season_day, count(*) AS n,
        count(*) FILTER (list_has_any(sky_hours.conditions, weather_types.conditions)) AS n_with_type,
        sum(weight) AS weight,
        sum(if(list_has_any(sky_hours.conditions, weather_types.conditions), weight, 0)) AS weight_with_type
    FROM sky_hours, weather_types
    WHERE type <> 'other'
    GROUP BY ALL
)
SELECT
    type, month, day, hour, season_day, n, n_with_type / n AS probability,
    sum(weight_with_type) OVER week / sum(weight) OVER week AS week_probability,
    (sum(n) OVER week)::BIGINT AS week_n
FROM slots
WINDOW week AS (PARTITION BY type ORDER BY round(24 * season_day) RANGE BETWEEN 84 PRECEDING AND 84 FOLLOWING)
ORDER BY type, season_day;
