// Runs the alert sketch against the fakes. Each argument is a step: a route, "join", "leave", or
// milliseconds to wait. After each it prints the status, pins 0, 2, 4 and 5, and the beeps so far.
#include <cstdio>

#include "alert.ino"

int main(int argc, char **argv) {
  setup();
  for (int index = 1; index < argc; index++) {
    const std::string step = argv[index];
    if (step[0] == '/') server.request = step;
    else if (step == "join" || step == "leave") WiFi.in_range = step == "join";
    else now_ms += std::stoul(step);
    loop();
    std::printf("%d %d %d %d %d %d\n", server.status, levels[0], levels[2], levels[4], levels[5], beeps);
  }
}
