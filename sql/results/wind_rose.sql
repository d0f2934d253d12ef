-- Sectors of 10°, as ECCC reports them. Calm has no direction. A speed without a direction is left out.
WITH winds AS (
    SELECT
        if(directed_wind_m_s = 0, NULL, ((round(wind_dir_deg / 10)::INTEGER + 35) % 36 + 1) * 10) AS direction_deg,
        least(floor(directed_wind_m_s / 4) * 4, 16)::INTEGER AS speed_from_m_s
    FROM directed_winds
)
SELECT direction_deg, speed_from_m_s, count(*) AS n, 100 * n / (SELECT count(*) FROM winds) AS percent
FROM winds
GROUP BY 1, 2
ORDER BY 1 NULLS FIRST, 2;
