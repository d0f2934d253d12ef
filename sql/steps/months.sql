-- The section's monthly values: for each month and variable, from the most preferred station that has one.
CREATE OR REPLACE TEMP TABLE months AS
SELECT station_id, month, variable, value, flag, basis
FROM monthly_values($completeness) JOIN chosen USING (station_id)
WHERE list_contains($stations, station_id) AND year(month) BETWEEN $first_year AND $last_year
QUALIFY rank() OVER (PARTITION BY month, if(variable LIKE 'gust%', 'gust', variable) ORDER BY preference) = 1;
