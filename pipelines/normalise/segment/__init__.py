"""Tables to panels, each with one header and one body, and with the keys that hold for all of it."""
