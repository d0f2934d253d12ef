FROM sensor_faults($stations);
