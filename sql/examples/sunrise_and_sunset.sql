-- Sunrise and sunset at Resolute on one day, in local standard time (UTC−6). This query needs no weather data.
SELECT rise_utc - INTERVAL 6 HOUR AS sunrise_lst, set_utc - INTERVAL 6 HOUR AS sunset_lst, duration_h
FROM sun_events(DATE '2027-03-15', 74.72, -94.97, -6);
