"""One open recording, as Home, Records and Upload all show it."""
