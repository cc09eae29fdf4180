// The test firmware around standalone C, as an Arduino sketch.
#include "toolchains/standalone/answer.h"

void reachmon::board::Start() { Serial.begin(115200); }

uint8_t reachmon::board::ReadByte() {
  while (Serial.available() == 0) {
  }
  return Serial.read();
}

void reachmon::board::WriteByte(uint8_t value) { Serial.write(value); }

reachmon::board::Cost reachmon::board::Measure(void (*job)()) {
  job();
  return {};
}

void setup() { reachmon::hil::StandaloneFirmware::Run(); }

void loop() {}
