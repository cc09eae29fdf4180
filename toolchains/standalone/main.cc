#include "toolchains/standalone/answer.h"

int main() { reachmon::hil::StandaloneFirmware::Run(); }
