SELECT
    year(date)::INTEGER AS year,
    count(*) FILTER (ah >= $load_ah) AS days_met,
    count(*) FILTER (ah < $load_ah) AS days_short,
    dayofyear(make_date(year, 12, 31)) - count(ah) AS days_unknown
FROM insolation_daily
GROUP BY 1
HAVING count(ah) > 0
ORDER BY 1;
