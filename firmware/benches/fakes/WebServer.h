#pragma once
#include <functional>
#include <map>
#include <string>

struct WebServer {
  int port, status = 0;
  bool begun = false;
  std::string request;
  std::map<std::string, std::function<void()>> routes;

  explicit WebServer(int port) : port(port) {}
  void on(const char *path, std::function<void()> handler) { routes[path] = handler; }
  void begin() { begun = true; }
  void send(int code, const char *, const char *) { status = code; }
  void handleClient() {
    if (!begun || port != 80 || request.empty()) return;
    status = 404;
    if (routes.count(request)) routes[request]();
    request.clear();
  }
};
