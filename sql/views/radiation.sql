-- The hours and days of macros/radiation.sql, with no global radiation on the days when the sensor was faulty.
-- solarmet/records/radiation.py blanks the same values itself, so that a record read in pieces is tested only once.
CREATE OR REPLACE MACRO radiation_days(station_ids, first_year := 1, last_year := 9999) AS TABLE
SELECT
    days.* REPLACE (if(excluded, NULL, ghi_mj_m2) AS ghi_mj_m2, if(excluded, 0, coverage) AS coverage), sensor_fault
FROM _days_as_read(station_ids, first_year, last_year) AS days
LEFT JOIN _fault_dates(station_ids) AS faults
    ON days.station_id = faults.station_id AND if(modelled_fraction < 1, days.date, NULL) = faults.date;

CREATE OR REPLACE MACRO radiation_hours(station_ids, first_year := 1, last_year := 9999) AS TABLE
SELECT
    hours.* REPLACE (
        if(excluded, NULL, ghi_w_m2) AS ghi_w_m2, if(excluded, 0, coverage) AS coverage,
        if(excluded, NULL, ghi_trend_w_m2) AS ghi_trend_w_m2, if(excluded, NULL, ghi_scatter_w_m2) AS ghi_scatter_w_m2
    ),
    sensor_fault
FROM _hours_as_read(station_ids, first_year, last_year) AS hours
JOIN stations USING (station_id)
LEFT JOIN _fault_dates(station_ids) AS faults
    ON hours.station_id = faults.station_id AND if(ghi_measured, _local_date(start_utc, 3600, utc_offset_h), NULL) = faults.date;

CREATE OR REPLACE VIEW radiation_faults AS FROM sensor_faults(NULL);
CREATE OR REPLACE VIEW radiation_hourly AS FROM radiation_hours(NULL);
CREATE OR REPLACE VIEW radiation_daily AS FROM radiation_days(NULL);

-- BSRN's tests, beside the untouched values: passed, failed or not testable. A *_possible test marks what cannot
-- happen, and a *_usual test what is extremely rare. BSRN's floors of -4 and -2 W/m² would reject a sound
-- pyranometer's offset at night, so with the sun below 3° the floor is -30.
CREATE OR REPLACE MACRO _verdict(holds) AS CASE holds WHEN true THEN 'passed' WHEN false THEN 'failed' ELSE 'not testable' END;
CREATE OR REPLACE MACRO _between(value, low, high) AS if(high IS NULL, NULL, value BETWEEN low AND high);

CREATE OR REPLACE MACRO _radiation_passes(station_ids, first_year, last_year) AS TABLE
WITH rows AS NOT MATERIALIZED (
    -- The limits are for an instant, and say nothing of a whole day.
    SELECT *, if(interval_s <= 3600, epoch(start_utc) + interval_s / 2, NULL) / 3600 AS hours
    FROM radiation
    WHERE (station_ids IS NULL OR list_contains(station_ids::VARCHAR[], station_id))
        AND start_utc >= make_date(first_year, 1, 1) AND start_utc < make_date(last_year + 1, 1, 1)
), ephemeris AS (
    -- Once an hour is enough for what changes slowly.
    SELECT
        station_id, hour, degrees(sun.hour_angle) AS hour_angle_deg, 1360.8 / sun_distance_au(t) ** 2 AS sa,
        sin(site) * sin(sun.declination) AS steady, cos(site) * cos(sun.declination) AS swing
    FROM (
        SELECT
            station_id, hour, make_timestamp(((hour + 0.5) * 3600e6)::BIGINT) AS t, radians(latitude) AS site,
            _sun_angles(t, longitude)[1] AS sun
        FROM (SELECT DISTINCT station_id, floor(hours)::BIGINT AS hour FROM rows) JOIN stations USING (station_id)
    )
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
    station_id, start_utc, interval_s, COLUMNS('^(ghi|dni|dhi|sw_up|lw_down|lw_up|net)_w_m2$'), ghi_measured, elevation_deg,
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
    CASE WHEN summed_w_m2 > 50 AND elevation_deg > -3
        THEN abs(ghi_w_m2 / summed_w_m2 - 1) <= if(elevation_deg > 15, 0.08, 0.15) END AS closure,
    CASE WHEN ghi_w_m2 > 50 AND elevation_deg > -3
        THEN dhi_w_m2 / ghi_w_m2 < if(elevation_deg > 15, 1.05, 1.10) END AS diffuse_ratio,
    _between(lw_down_w_m2, lw_up_w_m2 - 300, lw_up_w_m2 + 25) AS longwave_pair
FROM limits;

CREATE OR REPLACE MACRO radiation_tests(station_ids, first_year := 1, last_year := 9999) AS TABLE
SELECT
    tests.station_id, start_utc, interval_s, COLUMNS('_w_m2$'), elevation_deg,
    _verdict(COLUMNS('^(.*_possible|.*_usual|closure|diffuse_ratio|longwave_pair)$')) AS "\0", sensor_fault
FROM _radiation_passes(station_ids, first_year, last_year) AS tests
LEFT JOIN stations USING (station_id)
LEFT JOIN _fault_dates(station_ids) AS faults
    ON tests.station_id = faults.station_id AND if(ghi_measured, _local_date(start_utc, interval_s, utc_offset_h), NULL) = faults.date;

CREATE OR REPLACE VIEW radiation_qc AS FROM radiation_tests(NULL);
