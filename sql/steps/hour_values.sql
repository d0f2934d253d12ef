-- For each hour and variable, the value of the most preferred station that has one. No hour counts twice.
CREATE OR REPLACE TEMP TABLE hour_values AS
SELECT station_id, time_utc, time_lst, month, day, hour, season_day, in_season, variable, value
FROM station_hours UNPIVOT (value FOR variable IN (
    temp_c, pressure_kpa, vapour_pressure_kpa, rh_pct, visibility_km, wind_m_s, cloud_fraction
))
QUALIFY row_number() OVER (PARTITION BY time_utc, variable ORDER BY preference, time_lst) = 1;
