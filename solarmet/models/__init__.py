"""Physical and statistical models. They take arrays and return arrays, and never read the lake."""
