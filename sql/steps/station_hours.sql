-- The chosen stations' hours, each station on its own. season_day counts from the season's first midnight,
-- in a leap year, so that one date has one number.
CREATE OR REPLACE TEMP TABLE station_hours AS
SELECT
    * REPLACE (
        date_trunc('hour', time_utc) AS time_utc,
        -- An anemometer that only ever reads zero is absent, not becalmed.
        if(wind_flag = 'M' OR max(wind_m_s) OVER (PARTITION BY station_id, year(time_lst)) = 0, NULL, wind_m_s) AS wind_m_s
    ),
    month(time_lst)::INTEGER AS month,
    day(time_lst)::INTEGER AS day,
    hour(time_lst)::INTEGER AS hour,
    (make_date(2000, month(time_lst), day(time_lst)) - $season_start + 366) % 366 + hour(time_lst) / 24 AS season_day,
    season_day < ($season_end - $season_start + 366) % 366 + 1 AS in_season
FROM hourly JOIN chosen USING (station_id)
WHERE list_contains($stations, station_id) AND year(time_lst) BETWEEN $first_year AND $last_year;
