-- The ten longest spells of consecutive hours at −30 °C or below, which show how long a heater must run.
-- A gap in the data ends a spell.
SELECT station_id, min(time_lst) AS first_hour, count(*) AS hours, min(temp_c) AS lowest_c
FROM (
    SELECT *, time_utc - to_hours(row_number() OVER (PARTITION BY station_id ORDER BY time_utc)) AS spell
    FROM hourly
    WHERE temp_c <= -30
)
GROUP BY station_id, spell
ORDER BY hours DESC, first_hour
LIMIT 10;
