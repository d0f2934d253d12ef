-- One row a month. basis says whether its values are reported or derived from daily or hourly ones.
CREATE OR REPLACE VIEW monthly AS
WITH months AS (
    SELECT
        station_id,
        month,
        max(value) FILTER (variable = 'temp_mean_c') AS temp_mean_c,
        max(value) FILTER (variable = 'temp_mean_min_c') AS temp_mean_min_c,
        max(value) FILTER (variable = 'temp_mean_max_c') AS temp_mean_max_c,
        max(value) FILTER (variable = 'temp_min_c') AS temp_min_c,
        max(value) FILTER (variable = 'temp_max_c') AS temp_max_c,
        max(value) FILTER (variable = 'rain_mm') AS rain_mm,
        max(value) FILTER (variable = 'snow_cm') AS snow_cm,
        max(value) FILTER (variable = 'precip_mm') AS precip_mm,
        max(value) FILTER (variable = 'gust_m_s') AS gust_m_s,
        max(value) FILTER (variable = 'gust_below_m_s') AS gust_below_m_s,
        max(value) FILTER (variable = 'gust_dir_deg') AS gust_dir_deg,
        string_agg(DISTINCT basis, ', ' ORDER BY basis) AS basis
    FROM monthly_values('wmo')
    GROUP BY ALL
)
FROM months
FULL JOIN (SELECT station_id, month, snow_depth_cm, COLUMNS('_flag$') FROM monthly_reported) USING (station_id, month);
