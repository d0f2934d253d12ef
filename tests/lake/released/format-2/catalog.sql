-- solarmet lake, format 2, snapshot 5. Generated: edits will be lost.
-- From this folder, run: duckdb -init catalog.sql
SET autoinstall_known_extensions = false;
SET TimeZone = 'UTC';
CREATE SCHEMA IF NOT EXISTS results;

CREATE OR REPLACE VIEW stations AS
SELECT NULL::VARCHAR AS "station_id", NULL::VARCHAR AS "name", NULL::DOUBLE AS "latitude", NULL::DOUBLE AS "longitude", NULL::DOUBLE AS "elevation_m", NULL::DOUBLE AS "utc_offset_h", NULL::VARCHAR AS "utc_offset_source", NULL::BOOLEAN AS "typical_year", NULL::BOOLEAN AS "synthetic", NULL::VARCHAR AS "credit" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/stations/all/all-81e1551d29df47da.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW stations IS 'One row for each station with data';
COMMENT ON COLUMN stations."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN stations."name" IS 'The station''s name';
COMMENT ON COLUMN stations."latitude" IS 'Latitude, north positive (°)';
COMMENT ON COLUMN stations."longitude" IS 'Longitude, east positive (°)';
COMMENT ON COLUMN stations."elevation_m" IS 'Height above sea level (m)';
COMMENT ON COLUMN stations."utc_offset_h" IS 'Local standard time minus UTC (h)';
COMMENT ON COLUMN stations."utc_offset_source" IS 'Where the offset came from: zone, archive or user';
COMMENT ON COLUMN stations."typical_year" IS 'The record is twelve months chosen from different years';
COMMENT ON COLUMN stations."synthetic" IS 'The data are made up, for the demo or a test';
COMMENT ON COLUMN stations."credit" IS 'Who made the data';

CREATE OR REPLACE VIEW hourly AS
SELECT NULL::VARCHAR AS "station_id", NULL::TIMESTAMP AS "time_utc", NULL::TIMESTAMP AS "time_lst", NULL::DOUBLE AS "temp_c", NULL::VARCHAR AS "temp_flag", NULL::DOUBLE AS "dew_point_c", NULL::VARCHAR AS "dew_point_flag", NULL::DOUBLE AS "rh_pct", NULL::VARCHAR AS "rh_flag", NULL::DOUBLE AS "vapour_pressure_kpa", NULL::DOUBLE AS "pressure_kpa", NULL::VARCHAR AS "pressure_flag", NULL::DOUBLE AS "wind_m_s", NULL::VARCHAR AS "wind_flag", NULL::DOUBLE AS "wind_dir_deg", NULL::VARCHAR AS "wind_dir_flag", NULL::DOUBLE AS "visibility_km", NULL::VARCHAR AS "visibility_flag", NULL::DOUBLE AS "cloud_fraction", NULL::VARCHAR AS "cloud_flag", NULL::DOUBLE AS "precip_mm", NULL::VARCHAR AS "precip_flag", NULL::VARCHAR AS "weather", NULL::VARCHAR AS "weather_flag", NULL::VARCHAR AS "quality_flag" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/hourly/eccc-SYN0001/2000-b5bc9c33f4616c30.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW hourly IS 'Hourly weather';
COMMENT ON COLUMN hourly."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN hourly."time_utc" IS 'Time of the observation, UTC';
COMMENT ON COLUMN hourly."time_lst" IS 'The same in local standard time';
COMMENT ON COLUMN hourly."temp_c" IS 'Air temperature (°C)';
COMMENT ON COLUMN hourly."temp_flag" IS 'The agency''s flag on temp_c';
COMMENT ON COLUMN hourly."dew_point_c" IS 'Dew point (°C)';
COMMENT ON COLUMN hourly."dew_point_flag" IS 'The agency''s flag on dew_point_c';
COMMENT ON COLUMN hourly."rh_pct" IS 'Relative humidity (%)';
COMMENT ON COLUMN hourly."rh_flag" IS 'The agency''s flag on rh_pct';
COMMENT ON COLUMN hourly."vapour_pressure_kpa" IS 'Vapour pressure (kPa)';
COMMENT ON COLUMN hourly."pressure_kpa" IS 'Station pressure (kPa)';
COMMENT ON COLUMN hourly."pressure_flag" IS 'The agency''s flag on pressure_kpa';
COMMENT ON COLUMN hourly."wind_m_s" IS 'Wind speed (m/s)';
COMMENT ON COLUMN hourly."wind_flag" IS 'The agency''s flag on wind_m_s';
COMMENT ON COLUMN hourly."wind_dir_deg" IS 'Direction that the wind blows from: 360 is north, null in a calm (°)';
COMMENT ON COLUMN hourly."wind_dir_flag" IS 'The agency''s flag on wind_dir_deg';
COMMENT ON COLUMN hourly."visibility_km" IS 'Visibility (km)';
COMMENT ON COLUMN hourly."visibility_flag" IS 'The agency''s flag on visibility_km';
COMMENT ON COLUMN hourly."cloud_fraction" IS 'Cloud cover';
COMMENT ON COLUMN hourly."cloud_flag" IS 'The agency''s flag on cloud_fraction';
COMMENT ON COLUMN hourly."precip_mm" IS 'Precipitation (mm)';
COMMENT ON COLUMN hourly."precip_flag" IS 'The agency''s flag on precip_mm';
COMMENT ON COLUMN hourly."weather" IS 'The observer''s words, joined by commas';
COMMENT ON COLUMN hourly."weather_flag" IS 'NA where the agency says that there is no report';
COMMENT ON COLUMN hourly."quality_flag" IS 'The agency''s mark on the whole row';

CREATE OR REPLACE VIEW daily AS
SELECT NULL::VARCHAR AS "station_id", NULL::DATE AS "date", NULL::DOUBLE AS "temp_max_c", NULL::VARCHAR AS "temp_max_flag", NULL::DOUBLE AS "temp_min_c", NULL::VARCHAR AS "temp_min_flag", NULL::DOUBLE AS "temp_mean_c", NULL::VARCHAR AS "temp_mean_flag", NULL::DOUBLE AS "rain_mm", NULL::VARCHAR AS "rain_flag", NULL::DOUBLE AS "snow_cm", NULL::VARCHAR AS "snow_flag", NULL::DOUBLE AS "precip_mm", NULL::VARCHAR AS "precip_flag", NULL::DOUBLE AS "snow_depth_cm", NULL::VARCHAR AS "snow_depth_flag", NULL::DOUBLE AS "gust_m_s", NULL::VARCHAR AS "gust_flag", NULL::DOUBLE AS "gust_below_m_s", NULL::DOUBLE AS "gust_dir_deg", NULL::VARCHAR AS "gust_dir_flag", NULL::VARCHAR AS "quality_flag" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/daily/eccc-SYN0001/all-7edc036c5cccfccb.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW daily IS 'Daily weather';
COMMENT ON COLUMN daily."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN daily."date" IS 'The agency''s climatological day';
COMMENT ON COLUMN daily."temp_max_c" IS 'Highest temperature (°C)';
COMMENT ON COLUMN daily."temp_max_flag" IS 'The agency''s flag on temp_max_c';
COMMENT ON COLUMN daily."temp_min_c" IS 'Lowest temperature (°C)';
COMMENT ON COLUMN daily."temp_min_flag" IS 'The agency''s flag on temp_min_c';
COMMENT ON COLUMN daily."temp_mean_c" IS 'Mean temperature (°C)';
COMMENT ON COLUMN daily."temp_mean_flag" IS 'The agency''s flag on temp_mean_c';
COMMENT ON COLUMN daily."rain_mm" IS 'Rain (mm)';
COMMENT ON COLUMN daily."rain_flag" IS 'The agency''s flag on rain_mm';
COMMENT ON COLUMN daily."snow_cm" IS 'Snowfall (cm)';
COMMENT ON COLUMN daily."snow_flag" IS 'The agency''s flag on snow_cm';
COMMENT ON COLUMN daily."precip_mm" IS 'Precipitation (mm)';
COMMENT ON COLUMN daily."precip_flag" IS 'The agency''s flag on precip_mm';
COMMENT ON COLUMN daily."snow_depth_cm" IS 'Snow on the ground at the end of the period (cm)';
COMMENT ON COLUMN daily."snow_depth_flag" IS 'The agency''s flag on snow_depth_cm';
COMMENT ON COLUMN daily."gust_m_s" IS 'Highest gust (m/s)';
COMMENT ON COLUMN daily."gust_flag" IS 'The agency''s flag on gust_m_s';
COMMENT ON COLUMN daily."gust_below_m_s" IS 'The limit, where the gust is given only as below it (m/s)';
COMMENT ON COLUMN daily."gust_dir_deg" IS 'Direction of the highest gust (°)';
COMMENT ON COLUMN daily."gust_dir_flag" IS 'The agency''s flag on gust_dir_deg';
COMMENT ON COLUMN daily."quality_flag" IS 'The agency''s mark on the whole row';

CREATE OR REPLACE VIEW monthly_reported AS
SELECT NULL::VARCHAR AS "station_id", NULL::DATE AS "month", NULL::DOUBLE AS "temp_mean_c", NULL::VARCHAR AS "temp_mean_flag", NULL::DOUBLE AS "temp_mean_min_c", NULL::VARCHAR AS "temp_mean_min_flag", NULL::DOUBLE AS "temp_mean_max_c", NULL::VARCHAR AS "temp_mean_max_flag", NULL::DOUBLE AS "temp_min_c", NULL::VARCHAR AS "temp_min_flag", NULL::DOUBLE AS "temp_max_c", NULL::VARCHAR AS "temp_max_flag", NULL::DOUBLE AS "rain_mm", NULL::VARCHAR AS "rain_flag", NULL::DOUBLE AS "snow_cm", NULL::VARCHAR AS "snow_flag", NULL::DOUBLE AS "precip_mm", NULL::VARCHAR AS "precip_flag", NULL::DOUBLE AS "snow_depth_cm", NULL::VARCHAR AS "snow_depth_flag", NULL::DOUBLE AS "gust_m_s", NULL::VARCHAR AS "gust_flag", NULL::DOUBLE AS "gust_below_m_s", NULL::DOUBLE AS "gust_dir_deg", NULL::VARCHAR AS "gust_dir_flag" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/monthly_reported/eccc-SYN0001/all-efaba61a820dee8b.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW monthly_reported IS 'Monthly weather as the agency reports it';
COMMENT ON COLUMN monthly_reported."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN monthly_reported."month" IS 'The first day of the month';
COMMENT ON COLUMN monthly_reported."temp_mean_c" IS 'Mean temperature (°C)';
COMMENT ON COLUMN monthly_reported."temp_mean_flag" IS 'The agency''s flag on temp_mean_c';
COMMENT ON COLUMN monthly_reported."temp_mean_min_c" IS 'Mean daily minimum (°C)';
COMMENT ON COLUMN monthly_reported."temp_mean_min_flag" IS 'The agency''s flag on temp_mean_min_c';
COMMENT ON COLUMN monthly_reported."temp_mean_max_c" IS 'Mean daily maximum (°C)';
COMMENT ON COLUMN monthly_reported."temp_mean_max_flag" IS 'The agency''s flag on temp_mean_max_c';
COMMENT ON COLUMN monthly_reported."temp_min_c" IS 'Lowest temperature (°C)';
COMMENT ON COLUMN monthly_reported."temp_min_flag" IS 'The agency''s flag on temp_min_c';
COMMENT ON COLUMN monthly_reported."temp_max_c" IS 'Highest temperature (°C)';
COMMENT ON COLUMN monthly_reported."temp_max_flag" IS 'The agency''s flag on temp_max_c';
COMMENT ON COLUMN monthly_reported."rain_mm" IS 'Rain (mm)';
COMMENT ON COLUMN monthly_reported."rain_flag" IS 'The agency''s flag on rain_mm';
COMMENT ON COLUMN monthly_reported."snow_cm" IS 'Snowfall (cm)';
COMMENT ON COLUMN monthly_reported."snow_flag" IS 'The agency''s flag on snow_cm';
COMMENT ON COLUMN monthly_reported."precip_mm" IS 'Precipitation (mm)';
COMMENT ON COLUMN monthly_reported."precip_flag" IS 'The agency''s flag on precip_mm';
COMMENT ON COLUMN monthly_reported."snow_depth_cm" IS 'Snow on the ground at the end of the period (cm)';
COMMENT ON COLUMN monthly_reported."snow_depth_flag" IS 'The agency''s flag on snow_depth_cm';
COMMENT ON COLUMN monthly_reported."gust_m_s" IS 'Highest gust (m/s)';
COMMENT ON COLUMN monthly_reported."gust_flag" IS 'The agency''s flag on gust_m_s';
COMMENT ON COLUMN monthly_reported."gust_below_m_s" IS 'The limit, where the gust is given only as below it (m/s)';
COMMENT ON COLUMN monthly_reported."gust_dir_deg" IS 'Direction of the highest gust (°)';
COMMENT ON COLUMN monthly_reported."gust_dir_flag" IS 'The agency''s flag on gust_dir_deg';

CREATE OR REPLACE VIEW radiation AS
SELECT NULL::VARCHAR AS "station_id", NULL::TIMESTAMP AS "start_utc", NULL::INTEGER AS "interval_s", NULL::DOUBLE AS "ghi_w_m2", NULL::VARCHAR AS "ghi_flag", NULL::BOOLEAN AS "ghi_measured", NULL::DOUBLE AS "dni_w_m2", NULL::VARCHAR AS "dni_flag", NULL::DOUBLE AS "dhi_w_m2", NULL::VARCHAR AS "dhi_flag", NULL::DOUBLE AS "sw_up_w_m2", NULL::VARCHAR AS "sw_up_flag", NULL::DOUBLE AS "lw_down_w_m2", NULL::VARCHAR AS "lw_down_flag", NULL::DOUBLE AS "lw_up_w_m2", NULL::VARCHAR AS "lw_up_flag", NULL::DOUBLE AS "net_w_m2", NULL::VARCHAR AS "net_flag" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/radiation/gml-syn/2008-bdee1837c52911ac.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW radiation IS 'Mean radiation over intervals from a minute to a day; a value that the agency flags bad is null';
COMMENT ON COLUMN radiation."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN radiation."start_utc" IS 'Start of the interval, UTC';
COMMENT ON COLUMN radiation."interval_s" IS 'Length of the interval (s)';
COMMENT ON COLUMN radiation."ghi_w_m2" IS 'Global horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation."ghi_flag" IS 'The agency''s flag on ghi_w_m2';
COMMENT ON COLUMN radiation."ghi_measured" IS 'True: measured. False: modelled. Null: not stated';
COMMENT ON COLUMN radiation."dni_w_m2" IS 'Direct normal irradiance (W/m²)';
COMMENT ON COLUMN radiation."dni_flag" IS 'The agency''s flag on dni_w_m2';
COMMENT ON COLUMN radiation."dhi_w_m2" IS 'Diffuse horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation."dhi_flag" IS 'The agency''s flag on dhi_w_m2';
COMMENT ON COLUMN radiation."sw_up_w_m2" IS 'Reflected shortwave radiation (W/m²)';
COMMENT ON COLUMN radiation."sw_up_flag" IS 'The agency''s flag on sw_up_w_m2';
COMMENT ON COLUMN radiation."lw_down_w_m2" IS 'Downward longwave radiation (W/m²)';
COMMENT ON COLUMN radiation."lw_down_flag" IS 'The agency''s flag on lw_down_w_m2';
COMMENT ON COLUMN radiation."lw_up_w_m2" IS 'Upward longwave radiation (W/m²)';
COMMENT ON COLUMN radiation."lw_up_flag" IS 'The agency''s flag on lw_up_w_m2';
COMMENT ON COLUMN radiation."net_w_m2" IS 'Net radiation, downward positive (W/m²)';
COMMENT ON COLUMN radiation."net_flag" IS 'The agency''s flag on net_w_m2';

CREATE OR REPLACE VIEW inventory AS
SELECT NULL::VARCHAR AS "station_id", NULL::VARCHAR AS "name", NULL::DOUBLE AS "latitude", NULL::DOUBLE AS "longitude", NULL::DOUBLE AS "elevation_m", NULL::VARCHAR AS "province", NULL::VARCHAR AS "download_id", NULL::INTEGER AS "hourly_first_year", NULL::INTEGER AS "hourly_last_year", NULL::INTEGER AS "daily_first_year", NULL::INTEGER AS "daily_last_year", NULL::INTEGER AS "monthly_first_year", NULL::INTEGER AS "monthly_last_year" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/inventory/all/all-dd50a32013cde7f1.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW inventory IS 'ECCC''s list of its stations';
COMMENT ON COLUMN inventory."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN inventory."name" IS 'The station''s name';
COMMENT ON COLUMN inventory."latitude" IS 'Latitude, north positive (°)';
COMMENT ON COLUMN inventory."longitude" IS 'Longitude, east positive (°)';
COMMENT ON COLUMN inventory."elevation_m" IS 'Height above sea level (m)';
COMMENT ON COLUMN inventory."province" IS 'Province or territory';
COMMENT ON COLUMN inventory."download_id" IS 'The number that the bulk service knows the station by';
COMMENT ON COLUMN inventory."hourly_first_year" IS 'The first year with hourly data';
COMMENT ON COLUMN inventory."hourly_last_year" IS 'The last year with hourly data';
COMMENT ON COLUMN inventory."daily_first_year" IS 'The first year with daily data';
COMMENT ON COLUMN inventory."daily_last_year" IS 'The last year with daily data';
COMMENT ON COLUMN inventory."monthly_first_year" IS 'The first year with monthly data';
COMMENT ON COLUMN inventory."monthly_last_year" IS 'The last year with monthly data';

CREATE OR REPLACE VIEW raw_files AS
SELECT NULL::VARCHAR AS "station_id", NULL::INTEGER AS "sequence", NULL::VARCHAR AS "table_name", NULL::VARCHAR AS "sha256", NULL::BIGINT AS "size_bytes", NULL::VARCHAR AS "source", NULL::VARCHAR AS "origin", NULL::VARCHAR AS "options", NULL::TIMESTAMP AS "stored_utc", NULL::DATE AS "first_date", NULL::DATE AS "last_date", NULL::INTEGER AS "rows", NULL::INTEGER AS "empty_rows" WHERE false
UNION ALL BY NAME FROM read_parquet([
    'tables/raw_files/eccc-SYN0001/all-f081fe3def8e23ab.parquet',
    'tables/raw_files/eccc-inventory/all-a4a665ab2ff97567.parquet',
    'tables/raw_files/gml-syn/all-106dae90138407a2.parquet'
], union_by_name = true, hive_partitioning = false);
COMMENT ON VIEW raw_files IS 'The ledger of the raw store: which file gave which rows';
COMMENT ON COLUMN raw_files."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN raw_files."sequence" IS 'The order in which the station''s files were applied';
COMMENT ON COLUMN raw_files."table_name" IS 'The table that the rows went to';
COMMENT ON COLUMN raw_files."sha256" IS 'SHA-256 of the file''s uncompressed bytes';
COMMENT ON COLUMN raw_files."size_bytes" IS 'Their number';
COMMENT ON COLUMN raw_files."source" IS 'The format that the file was recognised as';
COMMENT ON COLUMN raw_files."origin" IS 'The URL, or the file''s name';
COMMENT ON COLUMN raw_files."options" IS 'What the user said about the file, as JSON';
COMMENT ON COLUMN raw_files."stored_utc" IS 'When it entered the lake';
COMMENT ON COLUMN raw_files."first_date" IS 'The date of its first row';
COMMENT ON COLUMN raw_files."last_date" IS 'The date of its last row';
COMMENT ON COLUMN raw_files."rows" IS 'Rows that it gave';
COMMENT ON COLUMN raw_files."empty_rows" IS 'Rows left out because they held neither a value nor a flag';

CREATE OR REPLACE VIEW downloads AS
SELECT NULL::VARCHAR AS "station_id", NULL::VARCHAR AS "request", NULL::VARCHAR AS "url", NULL::VARCHAR AS "status", NULL::VARCHAR AS "sha256", NULL::DATE AS "answered_on" WHERE false;
COMMENT ON VIEW downloads IS 'The latest answer to each request; failed requests are not answers';
COMMENT ON COLUMN downloads."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN downloads."request" IS 'What was asked for, such as hourly/2008-07';
COMMENT ON COLUMN downloads."url" IS 'Where it was asked';
COMMENT ON COLUMN downloads."status" IS 'stored, empty (a reply without data) or absent (no such file)';
COMMENT ON COLUMN downloads."sha256" IS 'SHA-256 of the reply';
COMMENT ON COLUMN downloads."answered_on" IS 'When this answer was given';

-- The sun, by the equations of solarmet/models/sun/position.py. t is UTC; angles are degrees, north and east positive.
-- Macros that start with an underscore are steps of the others, and may change.
CREATE OR REPLACE MACRO _sun_days(t) AS epoch(t::TIMESTAMP) / 86400 - 10957.5;

CREATE OR REPLACE MACRO _sun_centuries(t) AS _sun_days(t) / 36525;

CREATE OR REPLACE MACRO _signed_deg(angle) AS fmod(angle + 180, 360) - 180;

CREATE OR REPLACE MACRO _sun_mean_longitude(c) AS 280.46646e0 + c * (36000.76983e0 + 3.032e-4 * c);

CREATE OR REPLACE MACRO _sun_anomaly(c) AS radians(357.52911e0 + c * (35999.05029e0 - 1.537e-4 * c));

CREATE OR REPLACE MACRO _sun_centre(c) AS
    (1.914602e0 - 4.817e-3 * c) * sin(_sun_anomaly(c))
    + (1.9993e-2 - 1.01e-4 * c) * sin(2 * _sun_anomaly(c))
    + 2.89e-4 * sin(3 * _sun_anomaly(c));

CREATE OR REPLACE MACRO _lunar_node(c) AS radians(125.04e0 - 1934.136e0 * c);

CREATE OR REPLACE MACRO _nutation(c) AS -4.78e-3 * sin(_lunar_node(c));

CREATE OR REPLACE MACRO _obliquity(c) AS radians(23.4392911e0 - 1.30042e-2 * c + 2.56e-3 * cos(_lunar_node(c)));

CREATE OR REPLACE MACRO _sun_longitude(c) AS
    radians(_sun_mean_longitude(c) + _sun_centre(c) - 5.69e-3 + _nutation(c));

CREATE OR REPLACE MACRO _sun_lead(c) AS _signed_deg(
    _sun_mean_longitude(c) - 5.7183e-3 + _nutation(c) * cos(_obliquity(c))
    - degrees(atan2(cos(_obliquity(c)) * sin(_sun_longitude(c)), cos(_sun_longitude(c)))));

CREATE OR REPLACE MACRO _eccentricity(c) AS 1.6708634e-2 - 4.2037e-5 * c;

-- DuckDB pastes an argument in wherever a macro names it. A one-item list evaluates it just once.
CREATE OR REPLACE MACRO _sun_angles(t, longitude) AS [
    {
        declination: asin(sin(_obliquity(c)) * sin(_sun_longitude(c))),
        hour_angle: radians(_signed_deg(360 * 36525 * c + longitude + _sun_lead(c)))
    }
    FOR c IN [_sun_centuries(t)]
];

CREATE OR REPLACE MACRO _sun_up(sun, site) AS
    sin(site) * sin(sun['declination']) + cos(site) * cos(sun['declination']) * cos(sun['hour_angle']);

CREATE OR REPLACE MACRO sun_declination_deg(t) AS degrees(_sun_angles(t, 0)[1]['declination']);

CREATE OR REPLACE MACRO sun_hour_angle_deg(t, longitude) AS degrees(_sun_angles(t, longitude)[1]['hour_angle']);

CREATE OR REPLACE MACRO sun_equation_of_time_min(t) AS [4 * _sun_lead(c) FOR c IN [_sun_centuries(t)]][1];

CREATE OR REPLACE MACRO sun_distance_au(t) AS [
    1.000001018e0 * (1 - _eccentricity(c) ** 2)
        / (1 + _eccentricity(c) * cos(_sun_anomaly(c) + radians(_sun_centre(c))))
    FOR c IN [_sun_centuries(t)]
][1];

CREATE OR REPLACE MACRO sun_geometric_elevation_deg(t, latitude, longitude) AS [
    degrees(height) - 8.794e0 / 3600 * cos(height)
    FOR height IN [
        asin(_sun_up(sun, radians(latitude)) * (1 - 1e-15)) FOR sun IN _sun_angles(t, longitude)
    ]
][1];

-- With refraction.
CREATE OR REPLACE MACRO sun_elevation_deg(t, latitude, longitude) AS [
    h + CASE WHEN h >= -0.833e0 THEN greatest(1.02e0 / 60 / tan(radians(h + 10.3e0 / (h + 5.11e0))), 0) ELSE 0 END
    FOR h IN [sun_geometric_elevation_deg(t, latitude, longitude)]
][1];

-- East from north.
CREATE OR REPLACE MACRO sun_azimuth_deg(t, latitude, longitude) AS [
    fmod(180 + degrees(atan2(
        sin(sun['hour_angle']),
        sin(radians(latitude)) * cos(sun['hour_angle']) - cos(radians(latitude)) * tan(sun['declination'])
    )), 360)
    FOR sun IN _sun_angles(t, longitude)
][1];

-- Forand's equation 1, facing the sun and on level ground.
CREATE OR REPLACE MACRO _clear_sky(t, cos_zenith, extinction_per_km) AS
    (cos_zenith > 0)::INTEGER * 1366 / sun_distance_au(t) ** 2
    * exp(-extinction_per_km * (sqrt((6360 * cos_zenith) ** 2 + 10 * (2 * 6360 + 10)) - 6360 * abs(cos_zenith)));

CREATE OR REPLACE MACRO clear_sky_normal_w_m2(t, latitude, longitude, extinction_per_km := 0.014) AS [
    _clear_sky(t, mu, extinction_per_km) FOR mu IN [sin(radians(sun_elevation_deg(t, latitude, longitude)))]
][1];

CREATE OR REPLACE MACRO clear_sky_ghi_w_m2(t, latitude, longitude, extinction_per_km := 0.014) AS [
    abs(mu) * _clear_sky(t, mu, extinction_per_km)
    FOR mu IN [sin(radians(sun_elevation_deg(t, latitude, longitude)))]
][1];

-- One row for a local day: when the sun's centre crosses a depression. An event that does not happen is null.
CREATE OR REPLACE MACRO sun_events(local_date, latitude, longitude, utc_offset_h, depression_deg := 0.833) AS TABLE
WITH path AS (
    SELECT
        local_date::DATE + to_seconds(240 * step - 3600 * utc_offset_h) AS instant,
        sun_geometric_elevation_deg(instant, latitude, longitude) + depression_deg AS height,
        sun_hour_angle_deg(instant, longitude) AS hour_angle
    FROM range(361) AS steps(step)
), steps AS (
    SELECT *, lead(height) OVER (ORDER BY instant) AS next_height, 240 * height / (height - next_height) AS crossing_s
    FROM path
    QUALIFY next_height IS NOT NULL
)
SELECT
    min(instant + to_seconds(crossing_s)) FILTER (height <= 0 AND next_height > 0) AS rise_utc,
    max(instant + to_seconds(crossing_s)) FILTER (height > 0 AND next_height <= 0) AS set_utc,
    arg_min(instant - to_seconds(240 * hour_angle), abs(hour_angle)) AS noon_utc,
    sum(CASE
        WHEN height > 0 THEN if(next_height > 0, 240, crossing_s)
        ELSE if(next_height > 0, 240 - crossing_s, 0)
    END) / 3600 AS duration_h
FROM steps;

-- The mean over 24 hours on level ground, for the day around t.
CREATE OR REPLACE MACRO daily_top_of_atmosphere_w_m2(t, latitude) AS [
    1361 / sun_distance_au(t) ** 2 / pi() * [
        sunset * sin(radians(latitude)) * sin(declination) + cos(radians(latitude)) * cos(declination) * sin(sunset)
        FOR sunset IN [acos(least(greatest(-tan(radians(latitude)) * tan(declination), -1), 1))]
    ][1]
    FOR declination IN [radians(sun_declination_deg(t))]
][1];

-- Percentiles interpolate linearly, as a spreadsheet's do. Spread the fields with unnest().
CREATE OR REPLACE MACRO five_numbers(x) AS {
    n: count(x), min: min(x), p05: quantile_cont(x, 0.05), median: quantile_cont(x, 0.5),
    p95: quantile_cont(x, 0.95), max: max(x)
};

-- One bit for each day of the month that has a value.
CREATE OR REPLACE MACRO _days_seen(date, value) AS bit_or(if(value IS NULL, 0, 1::BIGINT << (day(date) - 1)));

-- Monthly values as reported, or else derived from days, or else from hours: one row a variable.
-- A derived mean or extreme must pass the named rule. A total needs every day.
--   wmo          void with 11 or more days missing, or 5 or more in a row (WMO-No. 1203)
--   three_five   void with more than 5 days missing, or more than 3 in a row (ECCC's code A)
--   any_day      one day is enough: for record extremes, which a gap must not hide
CREATE OR REPLACE MACRO monthly_values(completeness) AS TABLE
WITH reported AS (
    SELECT station_id, month, variable, value, flag, 'reported' AS basis, NULL::BIGINT AS n_days
    FROM monthly_reported UNPIVOT INCLUDE NULLS ((value, flag) FOR variable IN (
        (temp_mean_c, temp_mean_flag) AS 'temp_mean_c',
        (temp_mean_min_c, temp_mean_min_flag) AS 'temp_mean_min_c',
        (temp_mean_max_c, temp_mean_max_flag) AS 'temp_mean_max_c',
        (temp_min_c, temp_min_flag) AS 'temp_min_c',
        (temp_max_c, temp_max_flag) AS 'temp_max_c',
        (rain_mm, rain_flag) AS 'rain_mm',
        (snow_cm, snow_flag) AS 'snow_cm',
        (precip_mm, precip_flag) AS 'precip_mm',
        (gust_m_s, gust_flag) AS 'gust_m_s',
        (gust_below_m_s, gust_flag) AS 'gust_below_m_s',
        (gust_dir_deg, gust_dir_flag) AS 'gust_dir_deg'
    ))
    WHERE value IS NOT NULL
), days AS (
    SELECT
        station_id, date, 'daily' AS basis, coalesce(temp_mean_c, (temp_min_c + temp_max_c) / 2) AS temp_mean_c,
        temp_min_c, temp_max_c, rain_mm, snow_cm, precip_mm, gust_m_s, gust_below_m_s, gust_dir_deg
    FROM daily
    UNION ALL BY NAME
    SELECT
        station_id, time_lst::DATE AS date, 'hourly' AS basis,
        if(count(temp_c) >= fewest_hours, avg(temp_c), NULL) AS temp_mean_c,
        if(count(temp_c) >= fewest_hours, min(temp_c), NULL) AS temp_min_c,
        if(count(temp_c) >= fewest_hours, max(temp_c), NULL) AS temp_max_c,
        if(count(precip_mm) = 24, sum(precip_mm), NULL) AS precip_mm
    FROM hourly, (SELECT if(completeness = 'any_day', 1, 21) AS fewest_hours)
    GROUP BY station_id, time_lst::DATE, fewest_hours
), candidates AS (
    SELECT station_id, date_trunc('month', date)::DATE AS month, basis, unnest([
        {variable: 'temp_mean_c', value: avg(temp_mean_c), seen: _days_seen(date, temp_mean_c)},
        {variable: 'temp_mean_min_c', value: avg(temp_min_c), seen: _days_seen(date, temp_min_c)},
        {variable: 'temp_mean_max_c', value: avg(temp_max_c), seen: _days_seen(date, temp_max_c)},
        {variable: 'temp_min_c', value: min(temp_min_c), seen: _days_seen(date, temp_min_c)},
        {variable: 'temp_max_c', value: max(temp_max_c), seen: _days_seen(date, temp_max_c)},
        {variable: 'rain_mm', value: sum(rain_mm), seen: _days_seen(date, rain_mm)},
        {variable: 'snow_cm', value: sum(snow_cm), seen: _days_seen(date, snow_cm)},
        {variable: 'precip_mm', value: sum(precip_mm), seen: _days_seen(date, precip_mm)},
        {variable: 'gust_m_s', value: max(gust_m_s), seen: _days_seen(date, coalesce(gust_m_s, gust_below_m_s))},
        {variable: 'gust_below_m_s', value: if(count(gust_m_s) = 0, max(gust_below_m_s), NULL),
            seen: _days_seen(date, gust_below_m_s)},
        {variable: 'gust_dir_deg', value: arg_max_null(gust_dir_deg, gust_m_s + day(date) * 1e-9),
            seen: _days_seen(date, coalesce(gust_m_s, gust_below_m_s))}
    ], recursive := true)
    FROM days
    GROUP BY station_id, month, basis
), derived AS (
    SELECT station_id, month, variable, value, basis, bit_count(seen) AS n_days
    FROM (SELECT *, xor((1::BIGINT << day(last_day(month))) - 1, seen) AS missing FROM candidates)
    WHERE value IS NOT NULL AND CASE
        WHEN variable IN ('rain_mm', 'snow_cm', 'precip_mm') THEN missing = 0
        WHEN completeness = 'wmo' THEN bit_count(missing) < 11 AND NOT contains(bin(missing), '11111')
        WHEN completeness = 'three_five' THEN bit_count(missing) <= 5 AND NOT contains(bin(missing), '1111')
        WHEN completeness = 'any_day' THEN true
        ELSE error('The completeness rule must be wmo, three_five or any_day')
    END
)
FROM (FROM reported UNION ALL BY NAME FROM derived)
-- A gust's speed, limit and direction must all come from the same place.
QUALIFY rank() OVER (
    PARTITION BY station_id, month, if(variable LIKE 'gust%', 'gust', variable)
    ORDER BY list_position(['reported', 'daily', 'hourly'], basis)
) = 1;

-- Radiation by the hour and by the local day, for a list of stations, or for all with NULL, and a span of years.
--
-- coverage is the share of the possible sunshine that fell in intervals with a value, so night is not a gap.
-- Negative night readings count as zero. Left out are values that the agency doubts, and any quarter-hour
-- with a physically impossible one.
CREATE OR REPLACE MACRO _radiation_rows(station_ids, first_year, last_year) AS TABLE
SELECT
    radiation.* REPLACE (if(station_id LIKE 'gml:%' AND ghi_flag = '2', NULL, ghi_w_m2) AS ghi_w_m2),
    epoch(start_utc) + 3600 * utc_offset_h AS local_s, latitude, longitude
FROM radiation JOIN stations USING (station_id)
WHERE (station_ids IS NULL OR list_contains(station_ids::VARCHAR[], station_id))
    -- The first test lets whole files be skipped, and the second is exact.
    AND start_utc BETWEEN make_date(first_year, 1, 1) - INTERVAL 2 DAY AND make_date(last_year, 12, 31) + INTERVAL 2 DAY
    AND local_s + interval_s / 2 >= epoch(make_date(first_year, 1, 1))
    AND local_s + interval_s / 2 < epoch(make_date(last_year + 1, 1, 1));

CREATE OR REPLACE MACRO _sun_height(t, latitude, longitude) AS
    greatest(sin(radians(sun_geometric_elevation_deg(t, latitude, longitude))), 0);

-- BSRN's limit at the Earth's nearest, with room for the sun to climb within the interval.
CREATE OR REPLACE MACRO _is_possible_ghi(lowest, highest, sun_height, interval_s) AS
    lowest >= -30 AND highest <= 1.5 * 1408 * least(sun_height + greatest(interval_s, 900) / 13751, 1) ** 1.2 + 100;

-- Every quarter-hour of each local day that has rows. An interval of up to an hour is spread over its quarters.
CREATE OR REPLACE MACRO _radiation_quarters(station_ids, first_year, last_year) AS TABLE
WITH gathered AS (
    SELECT
        station_id, interval_s, floor((local_s + least(interval_s, 900) / 2) / 900)::BIGINT AS first_quarter,
        count(ghi_w_m2) * least(interval_s, 900) AS seconds, avg(if(ghi_w_m2 < 0, 0, ghi_w_m2)) AS ghi_w_m2,
        min(ghi_w_m2) AS lowest, max(ghi_w_m2) AS highest, bool_and(coalesce(ghi_measured, false)) AS measured
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s < 86400
    GROUP BY station_id, interval_s, first_quarter
), quarters AS (
    SELECT * EXCLUDE (first_quarter), first_quarter + unnest(range(greatest(interval_s // 900, 1))) AS quarter
    FROM gathered
), grid AS (
    SELECT
        station_id, interval_s, day, quarter,
        make_timestamp(((quarter + 0.5) * 900e6 - utc_offset_h * 3600e6)::BIGINT) AS middle_utc,
        _sun_height(middle_utc, latitude, longitude) AS weight
    FROM (
        SELECT *, 96 * day + unnest(range(96)) AS quarter
        FROM (SELECT DISTINCT station_id, interval_s, floor(quarter / 96)::BIGINT AS day FROM quarters)
    ) JOIN stations USING (station_id)
)
SELECT
    grid.*, measured, if(_is_possible_ghi(lowest, highest, weight, interval_s), seconds, 0) AS usable_s,
    usable_s * ghi_w_m2 AS j_m2
FROM grid LEFT JOIN quarters USING (station_id, interval_s, quarter);

-- A day with a coverage of 0.95 gets a total, scaled up to the whole day. Any other day has null.
CREATE OR REPLACE MACRO radiation_days(station_ids, first_year := 1, last_year := 9999) AS TABLE
WITH days AS (
    SELECT
        station_id, interval_s, day, coalesce(sum(j_m2), 0) AS j_m2, sum(if(measured, 0, j_m2)) AS modelled_j_m2,
        if(sum(weight) > 0, least(sum(weight * usable_s / 900) / sum(weight), 1), 1) AS coverage
    FROM _radiation_quarters(station_ids, first_year, last_year)
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT
        station_id, interval_s, round(local_s / 86400)::BIGINT AS day, greatest(ghi_w_m2, 0) * 86400 AS j_m2,
        if(ghi_measured, 0, j_m2) AS modelled_j_m2,
        -- A day cannot have much more than reaches the top of the atmosphere.
        (ghi_w_m2 BETWEEN -30 AND 15 + 1.05 * daily_top_of_atmosphere_w_m2(start_utc + INTERVAL 12 HOUR, latitude))::INTEGER AS coverage
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s = 86400 AND ghi_w_m2 IS NOT NULL
)
SELECT
    station_id,
    DATE '1970-01-01' + day::INTEGER AS date,
    if(coverage >= 0.95, j_m2 / coverage / 1e6, NULL) AS ghi_mj_m2,
    coverage,
    if(j_m2 > 0, modelled_j_m2 / j_m2, 0) AS modelled_fraction,
    interval_s
FROM days
-- Where a station has several intervals, the most complete one speaks for the day, then the finest.
QUALIFY row_number() OVER (PARTITION BY station_id, day ORDER BY round(coverage, 6) DESC, interval_s) = 1;

-- Hourly rows keep their own stamps. Shorter ones are gathered by the local clock's hours, and need a
-- coverage of 0.75. ghi_trend_w_m2 and ghi_scatter_w_m2 are the change over the hour, and the RMS about it.
CREATE OR REPLACE MACRO radiation_hours(station_ids, first_year := 1, last_year := 9999) AS TABLE
WITH global AS (
    SELECT
        station_id, interval_s, floor(quarter / 4)::BIGINT AS hour, min(middle_utc) - INTERVAL 450 SECOND AS start_utc,
        if(sum(weight) > 0, least(sum(weight * usable_s / 900) / sum(weight), 1), 1) AS coverage,
        if(coverage >= 0.75, coalesce(sum(j_m2), 0) / 3600 / coverage, NULL) AS ghi_w_m2,
        coalesce(bool_and(measured), false) AS ghi_measured
    FROM _radiation_quarters(station_ids, first_year, last_year)
    WHERE interval_s < 3600
    GROUP BY station_id, interval_s, hour
), others AS (
    SELECT
        station_id, interval_s, floor((local_s + interval_s / 2) / 3600)::BIGINT AS hour,
        if(count(COLUMNS('^(dni|dhi|sw_up|net)_w_m2$')) * interval_s >= 2700, avg(COLUMNS('^(dni|dhi|sw_up|net)_w_m2$')), NULL),
        3600 * regr_slope(ghi_w_m2, local_s % 86400) AS ghi_trend_w_m2,
        if(count(ghi_w_m2) >= 10, sqrt(greatest(var_pop(ghi_w_m2) * (1 - regr_r2(ghi_w_m2, local_s % 86400)), 0)), NULL)
            AS ghi_scatter_w_m2
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s < 3600
    GROUP BY station_id, interval_s, hour
), whole AS (
    SELECT
        *,
        greatest(_sun_height(start_utc, latitude, longitude), _sun_height(start_utc + INTERVAL 1 HOUR, latitude, longitude))
            AS sun_height,
        coalesce(_is_possible_ghi(ghi_w_m2, ghi_w_m2, sun_height, 0), false) AS usable
    FROM _radiation_rows(station_ids, first_year, last_year)
    WHERE interval_s = 3600
)
FROM (
    SELECT * EXCLUDE (hour) FROM global LEFT JOIN others USING (station_id, interval_s, hour)
    UNION ALL BY NAME
    SELECT
        station_id, interval_s, start_utc, (usable OR sun_height = 0)::INTEGER AS coverage,
        CASE WHEN usable THEN greatest(ghi_w_m2, 0) WHEN sun_height = 0 THEN 0 END AS ghi_w_m2,
        coalesce(ghi_measured, false) AS ghi_measured, dni_w_m2, dhi_w_m2, sw_up_w_m2, net_w_m2
    FROM whole
)
QUALIFY row_number() OVER (PARTITION BY station_id, start_utc ORDER BY round(coverage, 6) DESC, interval_s) = 1;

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
COMMENT ON VIEW monthly IS 'Monthly weather as reported, or else derived from days or hours under the WMO rule';
COMMENT ON COLUMN monthly."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN monthly."month" IS 'The first day of the month';
COMMENT ON COLUMN monthly."temp_mean_c" IS 'Mean temperature (°C)';
COMMENT ON COLUMN monthly."temp_mean_flag" IS 'The agency''s flag on temp_mean_c';
COMMENT ON COLUMN monthly."temp_mean_min_c" IS 'Mean daily minimum (°C)';
COMMENT ON COLUMN monthly."temp_mean_min_flag" IS 'The agency''s flag on temp_mean_min_c';
COMMENT ON COLUMN monthly."temp_mean_max_c" IS 'Mean daily maximum (°C)';
COMMENT ON COLUMN monthly."temp_mean_max_flag" IS 'The agency''s flag on temp_mean_max_c';
COMMENT ON COLUMN monthly."temp_min_c" IS 'Lowest temperature (°C)';
COMMENT ON COLUMN monthly."temp_min_flag" IS 'The agency''s flag on temp_min_c';
COMMENT ON COLUMN monthly."temp_max_c" IS 'Highest temperature (°C)';
COMMENT ON COLUMN monthly."temp_max_flag" IS 'The agency''s flag on temp_max_c';
COMMENT ON COLUMN monthly."rain_mm" IS 'Rain (mm)';
COMMENT ON COLUMN monthly."rain_flag" IS 'The agency''s flag on rain_mm';
COMMENT ON COLUMN monthly."snow_cm" IS 'Snowfall (cm)';
COMMENT ON COLUMN monthly."snow_flag" IS 'The agency''s flag on snow_cm';
COMMENT ON COLUMN monthly."precip_mm" IS 'Precipitation (mm)';
COMMENT ON COLUMN monthly."precip_flag" IS 'The agency''s flag on precip_mm';
COMMENT ON COLUMN monthly."snow_depth_cm" IS 'Snow on the ground at the end of the period (cm)';
COMMENT ON COLUMN monthly."snow_depth_flag" IS 'The agency''s flag on snow_depth_cm';
COMMENT ON COLUMN monthly."gust_m_s" IS 'Highest gust (m/s)';
COMMENT ON COLUMN monthly."gust_flag" IS 'The agency''s flag on gust_m_s';
COMMENT ON COLUMN monthly."gust_below_m_s" IS 'The limit, where the gust is given only as below it (m/s)';
COMMENT ON COLUMN monthly."gust_dir_deg" IS 'Direction of the highest gust (°)';
COMMENT ON COLUMN monthly."gust_dir_flag" IS 'The agency''s flag on gust_dir_deg';
COMMENT ON COLUMN monthly."basis" IS 'Where the month''s values come from: reported, daily or hourly';

CREATE OR REPLACE VIEW radiation_hourly AS FROM radiation_hours(NULL);
COMMENT ON VIEW radiation_hourly IS 'Radiation by the hour, without negative or impossible global readings';
COMMENT ON COLUMN radiation_hourly."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN radiation_hourly."start_utc" IS 'Start of the interval, UTC';
COMMENT ON COLUMN radiation_hourly."ghi_w_m2" IS 'Global horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation_hourly."ghi_measured" IS 'True: measured. False: modelled. Null: not stated';
COMMENT ON COLUMN radiation_hourly."dni_w_m2" IS 'Direct normal irradiance (W/m²)';
COMMENT ON COLUMN radiation_hourly."dhi_w_m2" IS 'Diffuse horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation_hourly."sw_up_w_m2" IS 'Reflected shortwave radiation (W/m²)';
COMMENT ON COLUMN radiation_hourly."net_w_m2" IS 'Net radiation, downward positive (W/m²)';
COMMENT ON COLUMN radiation_hourly."coverage" IS 'The share of the possible sunshine that has a value; night is not a gap';
COMMENT ON COLUMN radiation_hourly."interval_s" IS 'The interval of the readings behind it (s)';
COMMENT ON COLUMN radiation_hourly."ghi_trend_w_m2" IS 'The change of global radiation over the hour (W/m²)';
COMMENT ON COLUMN radiation_hourly."ghi_scatter_w_m2" IS 'The RMS of its readings about that trend (W/m²)';

CREATE OR REPLACE VIEW radiation_daily AS FROM radiation_days(NULL);
COMMENT ON VIEW radiation_daily IS 'Global radiation by local day';
COMMENT ON COLUMN radiation_daily."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN radiation_daily."date" IS 'The day, by local standard time';
COMMENT ON COLUMN radiation_daily."ghi_mj_m2" IS 'The day''s total; null with a coverage under 0.95 (MJ/m²)';
COMMENT ON COLUMN radiation_daily."coverage" IS 'The share of the possible sunshine that has a value; night is not a gap';
COMMENT ON COLUMN radiation_daily."modelled_fraction" IS 'The share of that energy that is not known to be measured';
COMMENT ON COLUMN radiation_daily."interval_s" IS 'The interval of the readings behind it (s)';

-- BSRN's tests, beside the untouched values: passed, failed or not testable. A *_possible test marks what cannot
-- happen, and a *_usual test what is extremely rare. BSRN's floors of -4 and -2 W/m² would reject a sound
-- pyranometer's offset at night, so with the sun below 3° the floor is -30.
CREATE OR REPLACE MACRO _verdict(holds) AS CASE holds WHEN true THEN 'passed' WHEN false THEN 'failed' ELSE 'not testable' END;

CREATE OR REPLACE MACRO _between(value, low, high) AS
    _verdict(if(high IS NULL, NULL, value BETWEEN low AND high));

CREATE OR REPLACE MACRO radiation_tests(station_ids, first_year := 1, last_year := 9999) AS TABLE
WITH rows AS NOT MATERIALIZED (
    -- The limits are for an instant, and say nothing of a whole day.
    SELECT *, if(interval_s <= 3600, epoch(start_utc) + interval_s / 2, NULL) / 3600 AS hours
    FROM radiation
    WHERE (station_ids IS NULL OR list_contains(station_ids::VARCHAR[], station_id))
        AND start_utc >= make_date(first_year, 1, 1) AND start_utc < make_date(last_year + 1, 1, 1)
), ephemeris AS (
    -- Once an hour is enough for what changes slowly.
    SELECT
        station_id, hour, make_timestamp(((hour + 0.5) * 3600e6)::BIGINT) AS t, radians(latitude) AS site,
        radians(sun_declination_deg(t)) AS declination, sun_hour_angle_deg(t, longitude) AS hour_angle_deg,
        1360.8 / sun_distance_au(t) ** 2 AS sa,
        sin(site) * sin(declination) AS steady, cos(site) * cos(declination) AS swing
    FROM (SELECT DISTINCT station_id, floor(hours)::BIGINT AS hour FROM rows) JOIN stations USING (station_id)
), lit AS (
    SELECT
        rows.*, sa,
        steady + swing * cos(radians(hour_angle_deg + 15 * (hours - hour - 0.5))) AS height
    FROM rows LEFT JOIN ephemeris ON rows.station_id = ephemeris.station_id AND floor(hours)::BIGINT = hour
), limits AS (
    SELECT
        *,
        degrees(asin(height * (1 - 1e-15))) AS elevation_deg,
        -- Over a longer interval, the limit is for the highest that the sun can have stood.
        greatest(if(interval_s > 180, sin(radians(least(elevation_deg + interval_s / 480, 90))), height), 0) AS mu,
        sa * mu ** 1.2 AS bright,
        if(elevation_deg < 3, -30, -4) AS possible_floor,
        if(elevation_deg < 3, -30, -2) AS usual_floor,
        dhi_w_m2 + dni_w_m2 * greatest(height, 0) AS summed_w_m2
    FROM lit
)
SELECT
    station_id, start_utc, interval_s, COLUMNS('^(ghi|dni|dhi|sw_up|lw_down|lw_up|net)_w_m2$'), elevation_deg,
    _between(ghi_w_m2, possible_floor, 1.5 * bright + 100) AS ghi_possible,
    _between(ghi_w_m2, usual_floor, 1.2 * bright + 50) AS ghi_usual,
    _between(dni_w_m2, possible_floor, sa) AS dni_possible,
    _between(dni_w_m2, usual_floor, 0.95 * sa * mu ** 0.2 + 10) AS dni_usual,
    _between(dhi_w_m2, possible_floor, 0.95 * bright + 50) AS dhi_possible,
    _between(dhi_w_m2, usual_floor, 0.75 * bright + 30) AS dhi_usual,
    _between(sw_up_w_m2, possible_floor, 1.2 * bright + 50) AS sw_up_possible,
    _between(sw_up_w_m2, usual_floor, bright + 50) AS sw_up_usual,
    _between(lw_down_w_m2, 40, 700) AS lw_down_possible,
    _between(lw_down_w_m2, 60, 500) AS lw_down_usual,
    _between(lw_up_w_m2, 40, 900) AS lw_up_possible,
    _between(lw_up_w_m2, 60, 700) AS lw_up_usual,
    _verdict(CASE WHEN summed_w_m2 > 50 AND elevation_deg > -3
        THEN abs(ghi_w_m2 / summed_w_m2 - 1) <= if(elevation_deg > 15, 0.08, 0.15) END) AS closure,
    _verdict(CASE WHEN ghi_w_m2 > 50 AND elevation_deg > -3
        THEN dhi_w_m2 / ghi_w_m2 < if(elevation_deg > 15, 1.05, 1.10) END) AS diffuse_ratio,
    _between(lw_down_w_m2, lw_up_w_m2 - 300, lw_up_w_m2 + 25) AS longwave_pair
FROM limits;

CREATE OR REPLACE VIEW radiation_qc AS FROM radiation_tests(NULL);
COMMENT ON VIEW radiation_qc IS 'BSRN''s quality tests beside each untouched reading: passed, failed or not testable';
COMMENT ON COLUMN radiation_qc."station_id" IS 'Archive and station, such as eccc:2403500';
COMMENT ON COLUMN radiation_qc."start_utc" IS 'Start of the interval, UTC';
COMMENT ON COLUMN radiation_qc."interval_s" IS 'Length of the interval (s)';
COMMENT ON COLUMN radiation_qc."ghi_w_m2" IS 'Global horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation_qc."dni_w_m2" IS 'Direct normal irradiance (W/m²)';
COMMENT ON COLUMN radiation_qc."dhi_w_m2" IS 'Diffuse horizontal irradiance (W/m²)';
COMMENT ON COLUMN radiation_qc."sw_up_w_m2" IS 'Reflected shortwave radiation (W/m²)';
COMMENT ON COLUMN radiation_qc."lw_down_w_m2" IS 'Downward longwave radiation (W/m²)';
COMMENT ON COLUMN radiation_qc."lw_up_w_m2" IS 'Upward longwave radiation (W/m²)';
COMMENT ON COLUMN radiation_qc."net_w_m2" IS 'Net radiation, downward positive (W/m²)';
COMMENT ON COLUMN radiation_qc."elevation_deg" IS 'The sun''s height in the middle of the interval (°)';
COMMENT ON COLUMN radiation_qc."ghi_possible" IS 'ghi_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."ghi_usual" IS 'ghi_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."dni_possible" IS 'dni_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."dni_usual" IS 'dni_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."dhi_possible" IS 'dhi_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."dhi_usual" IS 'dhi_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."sw_up_possible" IS 'sw_up_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."sw_up_usual" IS 'sw_up_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."lw_down_possible" IS 'lw_down_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."lw_down_usual" IS 'lw_down_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."lw_up_possible" IS 'lw_up_w_m2 is physically possible';
COMMENT ON COLUMN radiation_qc."lw_up_usual" IS 'lw_up_w_m2 is not extremely rare';
COMMENT ON COLUMN radiation_qc."closure" IS 'Global agrees with direct plus diffuse';
COMMENT ON COLUMN radiation_qc."diffuse_ratio" IS 'Diffuse does not exceed global';
COMMENT ON COLUMN radiation_qc."longwave_pair" IS 'The two longwave fluxes agree';

CREATE OR REPLACE VIEW results.basis AS FROM read_parquet([
    'tables/results.basis/tiny/all-a7256204563a8a70.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.claims AS FROM read_parquet([
    'tables/results.claims/tiny/all-9d78157019280ab7.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.coverage AS FROM read_parquet([
    'tables/results.coverage/tiny/all-15c1327a06cb5f91.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.design_values AS FROM read_parquet([
    'tables/results.design_values/tiny/all-5ba79a0ad2b40e07.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.inputs AS FROM read_parquet([
    'tables/results.inputs/tiny/all-513d97e6ee65329c.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.lineage AS FROM read_parquet([
    'tables/results.lineage/tiny/all-24f4dfddf0002ded.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.monthly_climatology AS FROM read_parquet([
    'tables/results.monthly_climatology/tiny/all-5100dbba9642621c.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.monthly_series AS FROM read_parquet([
    'tables/results.monthly_series/tiny/all-f2da89f2ef3d658a.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.monthly_summary AS FROM read_parquet([
    'tables/results.monthly_summary/tiny/all-2091a2e34580ef59.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.normals AS FROM read_parquet([
    'tables/results.normals/tiny/all-ac9e0b12a9672dae.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.records AS FROM read_parquet([
    'tables/results.records/tiny/all-9fc09a2421f6ddaa.parquet'
], union_by_name = true, hive_partitioning = false);

CREATE OR REPLACE VIEW results.sources AS FROM read_parquet([
    'tables/results.sources/tiny/all-5fd014731bc36715.parquet'
], union_by_name = true, hive_partitioning = false);
