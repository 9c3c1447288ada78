"""What the reader says of commands that it could not take as they stand."""

SKIPPED = "Skipped {count} faulty commands, as BlueSky does: {names}."
NOT_FOLLOWED = "Calls not followed, {count} in all: {names}."
AS_WRITTEN = "Taken as written, though BlueSky 1.1 does otherwise: {names}."
ROUTE_STOPS = (
    "{count} fly straight on where their route names a place that the file does not define: "
    "{names}."
)
ROUTE_CUT = "{count} have a route past the limit of 200 points, and end at that: {names}."
FLIES_ON = (
    "{count} have a route with no DEST and fly on beyond it, as in BlueSky, so it gained a "
    "last point: {names}."
)
VNAV_OFF = "{count} have VNAV off, so the altitudes of their route do not apply: {names}."
LEAVES_AREA = "{count} end where they leave the AREA, which is their last waypoint: {names}."
KEEPS_WIND = "{count} keep the wind that they have now, wherever they fly: {names}."
NOT_MODELLED = "Commands that may change the traffic, and are not modelled"
# Of BlueSky itself and of the plugins that come with it.
CHANGE_TRAFFIC = {
    *("ATALT", "ATDIST", "ATSPD", "BANK", "CRUISESPD", "DELALT", "GEOVECTOR", "GROUP"),
    *("IC", "LOAD", "OPEN", "NORESO", "RESET", "RTA", "SYN", "THR", "TRAFGEN"),
    *("WINDGFS", "WINDECMWF", "AT DO", "ADDWPT TAKEOFF", "ADDWPT TURNSPD"),
}
