"""Land, ports, zones and the router."""
