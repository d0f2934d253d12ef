-- How much each radiation model changes the water balance, compared with the clear-sky baseline.
SELECT
    model.radiation_model,
    bool_or(model.chosen) AS chosen,
    12 * avg(model.pet_mm) AS pet_mm_per_year,
    12 * avg(model.evapotranspiration_mm) AS evapotranspiration_mm_per_year,
    avg(model.soil_moisture_mm) AS soil_moisture_mm,
    12 * avg(model.pet_mm - baseline.pet_mm) AS pet_change_mm_per_year,
    avg(model.soil_moisture_mm - baseline.soil_moisture_mm) AS soil_moisture_change_mm,
    sqrt(avg((model.pdsi - baseline.pdsi) ** 2)) AS pdsi_rms_change,
    max(abs(model.pdsi - baseline.pdsi)) AS pdsi_largest_change,
    count(*) AS n
FROM drought_monthly AS model
JOIN drought_monthly AS baseline ON model.month = baseline.month AND baseline.radiation_model = 'clear_sky'
GROUP BY 1
ORDER BY model.radiation_model <> 'clear_sky', 1;
