-- Each year's extreme. A year needs 11 of its months, and among them the two in which the extreme most often falls.
WITH signed AS (
    SELECT
        replace(variable, '_below', '') AS name, year(month) AS year, month(month) AS month, value,
        if(variable = 'temp_min_c', -value, value) AS severity
    FROM months
    WHERE variable IN ('temp_min_c', 'temp_max_c', 'gust_m_s', 'gust_below_m_s')
), seasons AS (
    SELECT name, month
    FROM signed
    GROUP BY name, month
    QUALIFY row_number() OVER (PARTITION BY name ORDER BY round(avg(severity), 6) DESC, month) <= 2
)
SELECT name AS variable, year, arg_max(value, severity) AS value
FROM signed LEFT JOIN (SELECT *, true AS in_season FROM seasons) USING (name, month)
GROUP BY ALL
HAVING count(DISTINCT month) >= 11 AND count(DISTINCT month) FILTER (in_season) = 2
ORDER BY ALL;
