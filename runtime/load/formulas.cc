#include "formulas.h"

#include <algorithm>
#include <array>

#include "../src/formulas.h"
#include "arena.h"
#include "checksum.h"
#include "fields.h"

namespace reachmon::internal {
namespace {

constexpr uint32_t kMostSlots = 1 << 20;

using ProgramHead = std::array<uint32_t, Formulas::kProgramHead>;

void LoadCode(const Message& formulas, ProgramHead& head, Arena& arena) {
  FirstFault& fault = formulas.fault();
  const uint32_t slots = head[Formulas::kSlotCount];
  const uint32_t numbers =
      formulas.Count(formulas_field::kNumbers, WireType::kFixed64);
  fault.Require(numbers != 0);
  for (Repeated code(formulas, formulas_field::kCode, WireType::kVarint);
       code.Next(); ++head[Formulas::kInstructionCount]) {
    std::array<uint32_t, 4> words = {static_cast<uint32_t>(code.value())};
    for (size_t i = 1; i < words.size() && fault.Require(code.Next()); ++i)
      words[i] = static_cast<uint32_t>(code.value());
    const auto [operation, result, first, second] = words;
    fault.Require(operation <= Formulas::kMost, LoadStatus::kNewerFormat);
    fault.Require(result < slots);
    if (operation == Formulas::kNumber) {
      fault.Require(first < numbers);
    } else if (operation <= Formulas::kRateOfAngle) {
      fault.Require(first < head[Formulas::kRememberedCount] && second != 0);
      head[Formulas::kStepsBack] = std::max(head[Formulas::kStepsBack], second);
    } else {
      fault.Require(first < slots && second < slots);
    }
    arena.Append(words);
  }
}

// Returns the size in bytes.
uint32_t TranslateProgram(const Message& formulas, void* storage) {
  FirstFault& fault = formulas.fault();
  const auto count = [&](uint32_t field) {
    return formulas.Count(field, WireType::kVarint);
  };
  ProgramHead head = {};
  head[Formulas::kSignalCount] = formulas.Uint32(formulas_field::kSignals);
  head[Formulas::kSlotCount] = formulas.Uint32(formulas_field::kSlots);
  head[Formulas::kRememberedCount] = count(formulas_field::kRemembered);
  head[Formulas::kStateCount] = count(formulas_field::kStates);
  head[Formulas::kInputCount] = count(formulas_field::kInputs);
  const uint32_t slots = head[Formulas::kSlotCount];
  fault.Require(head[Formulas::kSignalCount] <= slots && slots <= kMostSlots);

  Arena arena(storage, fault);
  arena.Reserve(sizeof head);
  LoadCode(formulas, head, arena);
  arena.Write(0, head.data(), sizeof head);
  for (const uint32_t field :
       {formulas_field::kRemembered, formulas_field::kStates,
        formulas_field::kInputs}) {
    for (Repeated list(formulas, field, WireType::kVarint); list.Next();) {
      fault.Require(list.value() < slots);
      arena.Append(static_cast<uint32_t>(list.value()));
    }
  }
  for (Repeated numbers(formulas, formulas_field::kNumbers, WireType::kFixed64);
       numbers.Next();) {
    const auto number = BitCast<double>(numbers.value());
    fault.Require(IsFiniteDouble(number), LoadStatus::kNotFinite);
    arena.Append(static_cast<float>(number));
    arena.Append(number);
  }
  return arena.size();
}

}  // namespace

LoadStatus LoadProgram(Bytes encoded, void* storage, size_t& bytes) {
  FirstFault fault;
  bytes = TranslateProgram({{encoded.begin(), encoded.end()}, fault}, storage);
  return fault.status();
}

LoadStatus LoadFormulas(Bytes file, absl::Span<double> memory,
                        size_t& program_doubles) {
  const LoadStatus intact = VerifyChecksum(file);
  if (intact != LoadStatus::kOk) return intact;
  FirstFault fault;
  const Message model({file.begin(), file.end()}, fault);
  fault.Require(model.Uint32(model_field::kFormatVersion) <= kFormatVersion,
                LoadStatus::kNewerFormat);
  const Message formulas = model.Child(model_field::kFormulas);
  const size_t doubles =
      RoundUp(TranslateProgram(formulas, nullptr), sizeof(double)) /
      sizeof(double);
  const size_t needed = doubles + formulas.Uint32(formulas_field::kSlots);
  fault.Require(needed <= memory.size(), LoadStatus::kTooLarge);
  fault.Require(!Overlap(file, memory.data(), memory.size() * sizeof(double)),
                LoadStatus::kBadStorage);
  if (!fault.ok()) return fault.status();
  // A slot that no instruction sets is then missing.
  std::fill_n(memory.data(), needed, Formulas::NotANumber());
  TranslateProgram(formulas, memory.data());
  program_doubles = doubles;
  return LoadStatus::kOk;
}

}  // namespace reachmon::internal
