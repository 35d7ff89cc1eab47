"""Hardware and other programs: the serial stream, the alert board and the HTTP route."""
