-- Every hour from the first to the last of the joined stations, with nulls in the gaps.
CREATE OR REPLACE TEMP TABLE design_hours AS
WITH joined AS (
    SELECT
        time_utc, arg_min(time_lst, preference) AS time_lst,
        arg_min(temp_c, preference) AS temp_c, arg_min(wind_m_s, preference) AS wind_m_s,
        arg_min(pressure_kpa, preference) AS pressure_kpa, arg_min(visibility_km, preference) AS visibility_km
    FROM station_hours
    GROUP BY time_utc
), calendar AS (
    SELECT
        unnest(generate_series(min(time_utc), max(time_utc), INTERVAL 1 HOUR)) AS time_utc,
        arg_min(time_lst, time_utc) - min(time_utc) AS utc_offset
    FROM joined
)
SELECT time_utc + utc_offset AS time_lst, temp_c, wind_m_s, pressure_kpa, visibility_km
FROM calendar LEFT JOIN joined USING (time_utc)
ORDER BY 1;
