-- Forand's Table 2. A type is the sum of its conditions, and an hour can carry several, so the total can pass 100.
WITH reports AS (
    SELECT condition, coalesce(type, 'other') AS type, weight
    FROM (SELECT unnest(conditions) AS condition, weight FROM sky_hours)
    LEFT JOIN (SELECT unnest(conditions) AS condition, type FROM weather_types) USING (condition)
), counts AS (
    SELECT type, position, 'all' AS condition, count(weight) AS n, coalesce(sum(weight), 0) AS weight
    FROM weather_types LEFT JOIN reports USING (type)
    GROUP BY ALL
    UNION ALL
    SELECT type, position, condition, count(*), sum(weight)
    FROM weather_types JOIN reports USING (type)
    GROUP BY ALL
)
SELECT type, condition, 100 * weight / total_weight AS percent, n, n_hours
FROM counts, (SELECT sum(weight) AS total_weight, count(*) AS n_hours FROM sky_hours)
WHERE n_hours > 0
ORDER BY position, condition <> 'all', weight DESC, condition;
