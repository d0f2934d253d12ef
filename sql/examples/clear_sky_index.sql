-- For each month, the irradiance as a fraction of Forand's clear-sky model, in hours with the sun above 10°.
SELECT station_id, month(start_utc) AS month, sum(ghi_w_m2) / sum(clear_w_m2) AS share, count(*) AS hours
FROM (
    SELECT
        *, start_utc + INTERVAL 30 MINUTE AS middle_utc,
        clear_sky_ghi_w_m2(middle_utc, latitude, longitude) AS clear_w_m2
    FROM radiation_hourly JOIN stations USING (station_id)
    WHERE ghi_w_m2 IS NOT NULL
)
WHERE sun_elevation_deg(middle_utc, latitude, longitude) > 10
GROUP BY ALL
ORDER BY ALL;
