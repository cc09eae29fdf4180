#include "companion/program/descriptor.h"

#include <fcntl.h>
#include <termios.h>

#include <cerrno>
#include <cstring>

namespace reachmon::companion {

std::string SystemError(const std::string& name, const char* what) {
  return name + ": " + what + ": " + std::strerror(errno);
}

Descriptor OpenSerial(const std::string& device, int baud, std::string& error) {
  constexpr std::pair<int, speed_t> kSpeeds[] = {
      {9600, B9600},       {19200, B19200},     {38400, B38400},
      {57600, B57600},     {115200, B115200},   {230400, B230400},
      {460800, B460800},   {500000, B500000},   {921600, B921600},
      {1000000, B1000000}, {1500000, B1500000}, {2000000, B2000000},
      {3000000, B3000000}};
  termios settings = {};
  settings.c_cflag = CS8 | CLOCAL | CREAD;
  settings.c_cc[VMIN] = 1;
  for (const auto& [rate, speed] : kSpeeds) {
    if (rate != baud) continue;
    cfsetspeed(&settings, speed);
    Descriptor port(
        open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (port.is_open() && tcsetattr(port.get(), TCSANOW, &settings) == 0)
      return port;
    error = SystemError(
        device, port.is_open() ? "is not a serial device" : "cannot open");
    return Descriptor();
  }
  error = std::to_string(baud) + " baud is not a standard rate; try 115200";
  return Descriptor();
}

std::string ReadSmallFile(const std::string& path, std::string& error) {
  constexpr size_t kMostBytes = 64 << 20;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  char block[4096];
  ssize_t size = -1;
  while (file.is_open() && bytes.size() <= kMostBytes &&
         (size = read(file.get(), block, sizeof block)) > 0)
    bytes.append(block, size);
  if (size < 0) error = SystemError(path, "cannot read");
  if (size > 0) error = path + ": the file is too large";
  return bytes;
}

}  // namespace reachmon::companion
