"""Published schedules of liner services, from dated sailings to a scenario."""
