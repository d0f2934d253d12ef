-- Forand's types. Every other condition, moderate and heavy rain or snow among them, is of type other.
SELECT type, position, conditions
FROM (VALUES
    ('clear', 1, ['Clear', 'Mainly Clear']),
    ('cloudy', 2, ['Cloudy', 'Mostly Cloudy']),
    ('fog', 3, ['Fog', 'Freezing Fog']),
    ('rain', 4, ['Rain', 'Rain Showers', 'Drizzle', 'Freezing Drizzle']),
    ('snow', 5, ['Snow', 'Snow Grains', 'Snow Showers']),
    ('other', 6, []::VARCHAR[])
) AS types(type, position, conditions);
