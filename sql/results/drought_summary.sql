-- The frequency of severe drought, and the driest and the latest month, under the chosen radiation model.
SELECT
    any_value(radiation_model) AS radiation_model, count(*) AS n_months,
    100 * avg((pdsi <= -3)::INTEGER) AS severe_pct,
    min(pdsi) AS lowest_pdsi, first(month ORDER BY pdsi, month) AS lowest_month,
    max(month) AS last_month, arg_max(pdsi, month) AS last_pdsi, arg_max(provisional, month) AS last_provisional,
    $first_calibration_year AS first_calibration_year, $last_calibration_year AS last_calibration_year
FROM drought_monthly
WHERE chosen;
