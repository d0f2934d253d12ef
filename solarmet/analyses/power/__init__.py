"""Analyses of solar power: the days on which a panel meets a load, and the sizing of a panel and battery."""
