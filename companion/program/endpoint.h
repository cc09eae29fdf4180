#pragma once

#include <arpa/inet.h>
#include <sys/socket.h>

#include <charconv>
#include <cstring>
#include <optional>
#include <string>

namespace reachmon::companion {

// An IP address and a port.
struct Endpoint {
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&address); }
  bool operator==(const Endpoint& other) const {
    return size == other.size &&
           std::memcmp(&address, &other.address, size) == 0;
  }

  sockaddr_storage address = {};
  socklen_t size = sizeof address;
};

// Removes ":NUMBER" from the end of the text, if it is there.
inline std::optional<int> TakeNumber(std::string& text) {
  const size_t colon = text.rfind(':');
  if (colon == std::string::npos) return std::nullopt;
  const char* const end = text.data() + text.size();
  int number = 0;
  const auto read = std::from_chars(&text[colon + 1], end, number);
  if (read.ptr != end || read.ec != std::errc()) return std::nullopt;
  text.resize(colon);
  return number;
}

// From HOST:PORT. No name is looked up, as a static program has no resolver.
inline std::optional<Endpoint> ParseEndpoint(std::string host) {
  const int port = TakeNumber(host).value_or(0);
  if (port < 1 || port > UINT16_MAX) return std::nullopt;
  if (host == "localhost") host = "127.0.0.1";
  if (host.size() > 2 && host.front() == '[' && host.back() == ']')
    host = host.substr(1, host.size() - 2);
  Endpoint endpoint;
  const auto store = [&](const auto& address) {
    std::memcpy(&endpoint.address, &address, endpoint.size = sizeof address);
    return endpoint;
  };
  sockaddr_in four = {AF_INET, htons(port), {}, {}};
  if (inet_pton(AF_INET, host.c_str(), &four.sin_addr) == 1) return store(four);
  sockaddr_in6 six = {AF_INET6, htons(port), 0, {}, 0};
  if (inet_pton(AF_INET6, host.c_str(), &six.sin6_addr) == 1) return store(six);
  return std::nullopt;
}

}  // namespace reachmon::companion
