// Runs an image on simavr's ATmega2560, with standard input and output as its
// first UART. The simavr command has no input.
#include <poll.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <unistd.h>

#include <cstdio>

namespace {

constexpr uint32_t kHertz = 16'000'000;
// Longer than a byte takes at 115,200 baud, so that none is lost.
constexpr uint32_t kCyclesPerByte = kHertz / 8'000;

void PassOn(avr_irq_t* /*irq*/, uint32_t value, void* output) {
  const auto byte = static_cast<uint8_t>(value);
  if (write(*static_cast<int*>(output), &byte, 1) != 1) _exit(1);
}

}  // namespace

int main(int argc, char** argv) {
  // simavr's own messages must stay off the line.
  int output = dup(STDOUT_FILENO);
  if (std::freopen("/dev/null", "w", stdout) == nullptr) return 1;
  elf_firmware_t firmware = {};
  if (argc != 2 || elf_read_firmware(argv[1], &firmware) != 0) {
    std::fputs("usage: simulate-mega IMAGE.elf\n", stderr);
    return 2;
  }
  firmware.frequency = kHertz;
  avr_t* avr = avr_make_mcu_by_name("atmega2560");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  uint32_t no_echo = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo);
  avr_irq_t* uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
  avr_irq_register_notify(uart + UART_IRQ_OUTPUT, PassOn, &output);

  for (;;) {
    for (const auto end = avr->cycle + kCyclesPerByte; avr->cycle < end;) {
      const int state = avr_run(avr);
      if (state == cpu_Done || state == cpu_Crashed) return 1;
    }
    pollfd input = {STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, /*timeout=*/0) <= 0) continue;
    uint8_t byte = 0;
    if (read(STDIN_FILENO, &byte, 1) != 1) return 0;
    avr_raise_irq(uart + UART_IRQ_INPUT, byte);
  }
}
