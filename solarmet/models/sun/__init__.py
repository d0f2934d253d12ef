"""The position of the sun, the times of daylight, and a check of timestamps against them."""
