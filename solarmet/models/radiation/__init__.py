"""What reaches the ground, by the hour and by the day."""
