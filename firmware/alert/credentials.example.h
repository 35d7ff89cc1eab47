// Copy this file to credentials.h, which git ignores, and fill it in.
#define WIFI_NAME "your network"
#define WIFI_PASSWORD "your password"
