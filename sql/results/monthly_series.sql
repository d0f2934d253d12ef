SELECT variable, month, value, flag, basis, station_id FROM months ORDER BY variable, month;
