"""Models of the radiation that reaches the ground, by the hour and by the day."""
