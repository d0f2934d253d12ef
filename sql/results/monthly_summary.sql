-- Forand's Table 1. A gust given only as below a limit has no value to rank, so it is left out and counted.
SELECT
    replace(variable, '_below', '') AS variable,
    unnest(five_numbers(if(variable = 'gust_below_m_s', NULL, value))),
    count(*) FILTER (variable = 'gust_below_m_s') AS n_censored,
    count(*) FILTER (flag IN ('I', '^')) AS n_incomplete,
    count(*) FILTER (basis <> 'reported') AS n_derived
FROM months
WHERE variable <> 'gust_dir_deg'
GROUP BY 1
HAVING count(*) FILTER (variable <> 'gust_below_m_s') > 0
ORDER BY 1;
