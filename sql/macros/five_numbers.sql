-- Percentiles interpolate linearly, as a spreadsheet's do. Spread the fields with unnest().
CREATE OR REPLACE MACRO five_numbers(x) AS {
    n: count(x), min: min(x), p05: quantile_cont(x, 0.05), median: quantile_cont(x, 0.5),
    p95: quantile_cont(x, 0.95), max: max(x)
};
