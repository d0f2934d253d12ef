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
CREATE OR REPLACE MACRO _eccentricity(c) AS 1.6708634e-2 - 4.2037e-5 * c;

-- DuckDB pastes an argument in wherever a macro names it. A one-item list evaluates it just once.
CREATE OR REPLACE MACRO _sun_orbit(t) AS [
    {centuries: c, obliquity: _obliquity(c), longitude: _sun_longitude(c)} FOR c IN [_sun_centuries(t)]
];
CREATE OR REPLACE MACRO _sun_lead(orbit) AS _signed_deg(
    _sun_mean_longitude(orbit['centuries']) - 5.7183e-3 + _nutation(orbit['centuries']) * cos(orbit['obliquity'])
    - degrees(atan2(cos(orbit['obliquity']) * sin(orbit['longitude']), cos(orbit['longitude']))));
CREATE OR REPLACE MACRO _sun_angles(t, longitude) AS [
    {
        declination: asin(sin(orbit['obliquity']) * sin(orbit['longitude'])),
        hour_angle: radians(_signed_deg(360 * 36525 * orbit['centuries'] + longitude + _sun_lead(orbit)))
    }
    FOR orbit IN _sun_orbit(t)
];
CREATE OR REPLACE MACRO _sun_up(sun, site) AS
    sin(site) * sin(sun['declination']) + cos(site) * cos(sun['declination']) * cos(sun['hour_angle']);

CREATE OR REPLACE MACRO sun_declination_deg(t) AS degrees(_sun_angles(t, 0)[1]['declination']);
CREATE OR REPLACE MACRO sun_hour_angle_deg(t, longitude) AS degrees(_sun_angles(t, longitude)[1]['hour_angle']);
CREATE OR REPLACE MACRO sun_equation_of_time_min(t) AS [4 * _sun_lead(orbit) FOR orbit IN _sun_orbit(t)][1];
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
