// Just enough of the ESP32's Arduino core to run the alert sketch on a computer.
#pragma once
#include <initializer_list>

enum { OUTPUT = 1, WL_CONNECTED = 3 };
inline unsigned long now_ms = 0;
inline bool is_output[40], levels[40];
inline int beeps = 0;

inline unsigned long millis() { return now_ms; }
inline void delay(unsigned long ms) { now_ms += ms; }
inline void pinMode(int pin, int mode) { is_output[pin] = mode == OUTPUT; }
inline void digitalWrite(int pin, bool high) {
  beeps += pin == 5 && high && !levels[pin];
  levels[pin] = high && is_output[pin];
}

inline struct {
  void begin(long) {}
  void print(const char *) {}
  void println(const char *) {}
} Serial;

inline struct {
  bool begun = false, in_range = false;
  void begin(const char *, const char *) { begun = true; }
  void setAutoReconnect(bool) {}
  int status() { return begun && in_range ? WL_CONNECTED : 0; }
  const char *localIP() { return "127.0.0.1"; }
} WiFi;
