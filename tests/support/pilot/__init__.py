"""A pilot who flies the words of an answer in small steps, written from docs/flying.md.

It shares no code with the product, and is given only the scenario and the words. It does not know
zones, bands, exempt volumes, uncertainty, control circles or landings.

    speech     the words, as timed orders
    world      the plane or the ellipsoid, and the wind
    aircraft   what the scenario says of one aircraft
    motion     one step
    turns      when a banked turn begins and ends
    steering   the flight over the ground
    levels     the altitudes along it
    flight     the two together
    judging    where an answer and its flown words disagree
    scenarios  seeded traffic to try
    trials     asks the product about a scenario. Only this imports the product.
"""
