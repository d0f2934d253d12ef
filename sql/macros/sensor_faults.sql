-- Spells in which a pyranometer was dead, stuck or covered. docs/methods/quality-control.md gives the reason for each
-- limit. A station's whole record is always tested, so the result does not depend on the years that a query asks for.

-- The local day that contains the middle of an interval.
CREATE OR REPLACE MACRO _local_date(start_utc, interval_s, utc_offset_h) AS
    (start_utc + to_seconds(3600 * utc_offset_h + interval_s / 2))::DATE;

-- Measured global radiation by the local hour, or by the day for daily totals. top_w_m2 is the irradiance at the top
-- of the atmosphere, by FAO-56's short formulas, which are accurate enough here and much quicker to plan.
CREATE OR REPLACE MACRO _sensor_hours(station_ids) AS TABLE
WITH hours AS (
    SELECT
        station_id, interval_s, floor((local_s + interval_s / 2) / 3600)::INTEGER AS hour, count(*) * interval_s AS seconds,
        avg(greatest(ghi_w_m2, 0)) AS mean_w_m2, min(ghi_w_m2) AS lowest_w_m2, max(ghi_w_m2) AS highest_w_m2
    FROM _radiation_rows(station_ids, 1, 9999)
    WHERE ghi_measured AND ghi_w_m2 >= -30 AND latitude IS NOT NULL
    GROUP BY station_id, interval_s, hour
)
SELECT
    hours.*, floor(hour / 24)::INTEGER AS day, 2 * pi() * day / 365.2422 AS season,
    0.409 * sin(season - 1.37) AS declination,
    sin(radians(latitude)) * sin(declination) AS steady, cos(radians(latitude)) * cos(declination) AS swing,
    acos(least(greatest(-steady / greatest(swing, 1e-9), -1), 1)) AS sunset,
    1361 * (1 + 0.033 * cos(season)) * if(
        interval_s = 86400,
        (sunset * steady + swing * sin(sunset)) / pi(),
        greatest(steady - swing * cos(radians(15 * (hour + 0.5 - utc_offset_h) + longitude)), 0)
    ) AS top_w_m2,
    -- The sun is more than about 6° high.
    interval_s < 86400 AND top_w_m2 > 150 AS daylight
FROM hours JOIN stations USING (station_id);

-- What the tests need to know of each local day. Sums cover only the hours that have readings.
CREATE OR REPLACE MACRO _sensor_days(station_ids) AS TABLE
SELECT
    station_id, day, sum(mean_w_m2 * seconds) / 1e6 AS ghi_mj_m2, sum(top_w_m2 * seconds) / 1e6 AS top_mj_m2,
    -- With less sun than this, a sound sensor can read zero.
    if(top_mj_m2 >= 1, ghi_mj_m2 / top_mj_m2, NULL) AS clearness,
    -- The hours of daylight, if the reading stays the same through all of them.
    if(
        count_if(daylight) >= 4 AND max(highest_w_m2) FILTER (daylight) - min(lowest_w_m2) FILTER (daylight) <= 1,
        count_if(daylight), 0
    ) AS flat_hours,
    if(flat_hours > 0, avg(mean_w_m2) FILTER (daylight), avg(mean_w_m2)) AS reading_w_m2,
    arg_min(mean_w_m2, hour) FILTER (daylight) AS morning_w_m2, arg_max(mean_w_m2, hour) FILTER (daylight) AS evening_w_m2,
    -- An hour of darkness with the sun above 20°, on a day that is bright at another time. Wrong timestamps look the
    -- same, but also put light where there can be none.
    bool_or(daylight AND top_w_m2 > 465 AND highest_w_m2 <= 1 AND seconds >= 2700)
        AND bool_or(daylight AND mean_w_m2 > 0.4 * top_w_m2) AND max(mean_w_m2 - top_w_m2) < 30 AS dropped_out
FROM _sensor_hours(station_ids)
GROUP BY station_id, day, interval_s
QUALIFY row_number() OVER (PARTITION BY station_id, day ORDER BY round(sum(seconds) / 3600) DESC, interval_s) = 1;

CREATE OR REPLACE MACRO sensor_faults(station_ids) AS TABLE
WITH rules(rule, fault, test, clearness_below, fewest_days, least_top_mj_m2) AS (
    -- A day belongs to the first rule that it meets. A spell that is only dark is reported, but its readings are kept.
    -- Under a very low sun, a few per cent of the light is less than a sensor's offset, so such days do not count.
    VALUES
        (1, 'dead', 'dim', 0.01, 3, 1),
        (2, 'dead', 'dim', 0.001, 1, 1),
        (3, 'stuck', 'repeat', NULL, 1, 0),
        (4, 'covered', 'dim', 0.04, 7, 3),
        (5, 'covered', 'dim', 0.10, 14, 3),
        (6, 'dead', 'dropout', NULL, 1, 1),
        (7, 'dark', 'dim', 0.40, 10, 3),
        (8, 'dark', 'dim', 0.20, 7, 3),
        (9, 'dark', 'dim', 0.02, 2, 3)
), days AS MATERIALIZED (
    SELECT
        *,
        -- A lower reading could be the sensor's offset in the dark.
        reading_w_m2 > 5 AS has_light,
        has_light AND abs(reading_w_m2 - lag(reading_w_m2) OVER by_day) <= if(flat_hours > 0, 1, 1e-6) AS repeats
    FROM _sensor_days(station_ids)
    WINDOW by_day AS (PARTITION BY station_id ORDER BY day)
), tested AS (
    -- A run of days that meet a rule's test goes on across a gap of up to a week.
    SELECT *, coalesce(day - lag(day) OVER by_day <= 8 AND if(test = 'repeat', repeats, lag(nth) OVER by_day = nth - 1), false) AS continues
    FROM (SELECT *, count(clearness) OVER (PARTITION BY station_id ORDER BY day) AS nth FROM days), rules
    WHERE CASE test
        WHEN 'dim' THEN clearness < clearness_below AND top_mj_m2 >= least_top_mj_m2
        WHEN 'repeat' THEN has_light
        ELSE dropped_out
    END
    WINDOW by_day AS (PARTITION BY station_id, rule ORDER BY day)
), runs AS MATERIALIZED (
    SELECT
        station_id, rule, fault, test, fewest_days, least_top_mj_m2,
        min(day) AS first_day, max(day) AS last_day, count(*) AS n_days,
        sum(flat_hours) >= 12 AS is_flat, median(clearness) AS clearness, sum(ghi_mj_m2) AS total_mj_m2,
        sum(top_mj_m2) AS total_top_mj_m2, max(top_mj_m2) AS highest_top_mj_m2
    FROM (SELECT *, count_if(NOT continues) OVER (PARTITION BY station_id, rule ORDER BY day) AS run FROM tested)
    GROUP BY station_id, rule, fault, test, fewest_days, least_top_mj_m2, run
    HAVING n_days >= fewest_days AND CASE test WHEN 'dim' THEN total_top_mj_m2 >= 15 WHEN 'repeat' THEN n_days >= 5 OR is_flat ELSE true END
), others AS (
    SELECT days.*, if(runs.rule IS NULL, days.clearness, NULL) AS sound_clearness
    FROM days LEFT JOIN (FROM runs WHERE fault IN ('dead', 'stuck')) AS runs
        ON days.station_id = runs.station_id AND day BETWEEN first_day AND last_day
    QUALIFY row_number() OVER (PARTITION BY days.station_id, day) = 1
), compared AS (
    -- Each run is compared with the station's other days, of any year, within 30 days of the same dates.
    -- They must show varied weather, as an idealised record of a few constant values does not.
    SELECT
        runs.*, count_if(has_light) > 0 AS others_have_light,
        count(sound_clearness) >= 10 AND count(DISTINCT reading_w_m2) FILTER (sound_clearness IS NOT NULL) >= 4 AS comparable,
        if(comparable, median(sound_clearness), NULL) AS usual_clearness,
        (count(*) FILTER (repeats) + 1) / (count(day) + 2) AS chance_of_a_repeat
    FROM runs LEFT JOIN others
        ON runs.station_id = others.station_id AND day NOT BETWEEN first_day AND last_day
        AND fmod(day - first_day + 30, 365.2422) <= last_day - first_day + 60 AND top_mj_m2 >= least_top_mj_m2
    GROUP BY ALL
), judged AS (
    SELECT *, fault <> 'dark' AS excluded
    FROM compared
    WHERE CASE
        -- A record that is almost zero from start to end has nothing to be compared with, but must still be reported.
        WHEN NOT comparable THEN fault = 'dark' AND others_have_light IS NOT true AND clearness < 0.05
        WHEN test = 'repeat' THEN is_flat OR chance_of_a_repeat ** (n_days - 1) < 1e-6
        WHEN test = 'dropout' THEN true
        ELSE clearness < usual_clearness / 5 AND usual_clearness * total_top_mj_m2 - total_mj_m2 >= if(excluded, 15, 10)
            -- Where an ordinary day is this dim, a dull one is lost in the sensor's offset.
            AND (fault <> 'covered' OR usual_clearness * highest_top_mj_m2 >= 1)
    END
), claimed AS (
    -- A dull day beside a fault is not part of it, so a rule needs enough days that no earlier rule has taken.
    SELECT station_id, day, {fault: fault, excluded: excluded, usual_clearness: usual_clearness} AS own
    FROM (
        SELECT judged.*, day
        FROM days JOIN judged ON days.station_id = judged.station_id AND day BETWEEN first_day AND last_day
        QUALIFY row_number() OVER (PARTITION BY days.station_id, day ORDER BY excluded DESC, rule) = 1
    )
    QUALIFY count(*) OVER (PARTITION BY station_id, rule, first_day) >= fewest_days
), verdicts AS (
    -- Hourly readings also show a flat line that began on the evening before, or lasted into the morning after.
    SELECT
        station_id, day, ghi_mj_m2, top_mj_m2,
        CASE
            WHEN own.excluded THEN own
            WHEN abs(evening_w_m2 - lead(flat_w_m2) OVER by_day) <= 1 AND lead(day) OVER by_day = day + 1 THEN lead(own) OVER by_day
            WHEN abs(morning_w_m2 - lag(flat_w_m2) OVER by_day) <= 1 AND lag(day) OVER by_day = day - 1 THEN lag(own) OVER by_day
            ELSE own
        END AS verdict
    FROM (SELECT *, if(own.excluded AND flat_hours > 0, reading_w_m2, NULL) AS flat_w_m2 FROM days LEFT JOIN claimed USING (station_id, day))
    WINDOW by_day AS (PARTITION BY station_id ORDER BY day)
), spells AS (
    SELECT *, count_if(starts) OVER (PARTITION BY station_id ORDER BY day) AS spell
    FROM (
        SELECT *, verdict.excluded IS DISTINCT FROM lag(verdict.excluded) OVER by_day OR day - lag(day) OVER by_day > 8 AS starts
        FROM verdicts
        WINDOW by_day AS (PARTITION BY station_id ORDER BY day)
        QUALIFY verdict IS NOT NULL
    )
)
SELECT
    station_id, DATE '1970-01-01' + min(day) AS first_date, DATE '1970-01-01' + max(day) AS last_date,
    count(*)::INTEGER AS days, mode(verdict.fault ORDER BY day) AS sensor_fault, bool_and(verdict.excluded) AS excluded,
    avg(ghi_mj_m2) AS mean_mj_m2, avg(verdict.usual_clearness * top_mj_m2) AS usual_mj_m2
FROM spells
GROUP BY station_id, spell
ORDER BY station_id, first_date;

CREATE OR REPLACE MACRO _fault_dates(station_ids) AS TABLE
SELECT station_id, first_date + unnest(range(last_date - first_date + 1))::INTEGER AS date, sensor_fault, excluded
FROM sensor_faults(station_ids);
