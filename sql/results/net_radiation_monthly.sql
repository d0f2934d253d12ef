-- Kumar's Tables 1 and 2, over whole days. A langley is 0.04184 MJ/m². His model has no negative part.
SELECT
    (month + 1)::INTEGER AS month,
    count(*) AS n_days,
    if(count(cloud_fraction) > 0, count(*) FILTER (cloud_fraction <= $clear_day), NULL) AS clear_days,
    avg(positive_mj_m2) AS positive_mj_m2,
    avg(if($basis = 'measured', negative_mj_m2, NULL)) AS negative_mj_m2,
    avg(positive_mj_m2) / 0.04184 AS positive_langleys,
    avg(if($basis = 'measured', negative_mj_m2, NULL)) / 0.04184 AS negative_langleys,
    $basis AS basis
FROM net_days
GROUP BY 1
ORDER BY 1;
