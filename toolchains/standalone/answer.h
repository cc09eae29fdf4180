// Answers the requests of protocol.h from a model that was exported with
// `--standalone --name tested`.
#pragma once

#include "tested.h"
#include "toolchains/firmware/plan_store.h"
#include "toolchains/firmware/serve.h"

namespace reachmon {
namespace hil {

class StandaloneFirmware {
 public:
  [[noreturn]] static void Run() { Serve(Self().request_, Answer); }

 private:
  static StandaloneFirmware& Self() {
    static StandaloneFirmware firmware;
    return firmware;
  }

  static Reply Answer(size_t body_bytes) {
    Reply reply = {};
    reply.candidate = -1;
    reply.status = TESTED_BAD_ARGUMENT;
    Self().body_floats_ = body_bytes / sizeof(float);
    Self().Fill(reply);
    return reply;
  }

  void Fill(Reply& reply) {
    switch (request_.operation) {
      case Operation::kIdentify:
        reply.status = Identify();
        break;
      case Operation::kEvaluate:
        Report(board::Measure(Evaluate), reply);
        break;
#ifdef TESTED_CANDIDATES
      case Operation::kBest:
      case Operation::kFilter:
        Report(board::Measure(Decide), reply);
        reply.candidate = static_cast<int16_t>(decision_.candidate);
        reply.kept = decision_.kept;
        break;
#endif
      case Operation::kArm:
        tested_guard_init(&guard_);
        memcpy(&guard_.options, request_.body, sizeof guard_.options);
#ifdef TESTED_SIGNALS
        tested_deriver_init(&deriver_, memory_,
                            sizeof memory_ / sizeof memory_[0],
                            guard_.options.period);
        break;
      case Operation::kDerive:
        for (int i = 0; i < TESTED_SIGNALS; ++i) signals_[i] = request_.body[i];
        Report(DeriveAndEvaluate(), reply);
#endif
        break;
      case Operation::kGuard:
        Report(board::Measure(StepGuard), reply);
        reply.guard = GuardBits(guarded_);
        break;
      default:
#ifdef TESTED_FRAME
        FillWithin(reply);
#endif
        break;
    }
  }

  Identity Identify() const {
    if (static_cast<uint32_t>(request_.argument) != TESTED_CHECKSUM)
      return kHoldsAnotherModel;
    return tested_self_test() ? kHoldsThatModel : kFailsItsSelfTest;
  }

  // An int may have 16 bits.
  int steps_left() const {
    return request_.argument == INT32_MAX ? TESTED_FULL_HORIZON
                                          : static_cast<int>(request_.argument);
  }
  const float* input() const { return request_.body + TESTED_STATES; }

  static void Evaluate() {
    StandaloneFirmware& self = Self();
    self.estimate_ = tested_evaluate(self.request_.body, self.steps_left());
  }

#ifdef TESTED_CANDIDATES
  static void Decide() {
    StandaloneFirmware& self = Self();
    const Request& request = self.request_;
    if (request.operation == Operation::kBest) {
      tested_best(request.body, self.steps_left(), &self.decision_);
    } else {
      tested_filter(request.body, self.steps_left(), self.input(),
                    request.threshold, &self.decision_);
    }
    self.estimate_ = self.decision_.estimate;
  }

  tested_decision decision_;
#endif

#ifdef TESTED_SIGNALS
  static void Derive() {
    StandaloneFirmware& self = Self();
    tested_derive(&self.deriver_, self.signals_,
                  static_cast<uint32_t>(self.request_.argument), self.derived_,
                  nullptr);
  }

  board::Cost DeriveAndEvaluate() {
    const board::Cost cost = board::Measure(Derive);
    estimate_ = tested_evaluate(derived_, TESTED_FULL_HORIZON);
    return cost;
  }

  tested_deriver deriver_;
  double memory_[TESTED_DERIVER_DOUBLES(kSamplesPerStep)];
  double signals_[TESTED_SIGNALS];
  float derived_[TESTED_STATES];
#endif

#ifdef TESTED_FRAME
  void FillWithin(Reply& reply) {
    const Operation operation = request_.operation;
    if (operation == Operation::kPoints || operation == Operation::kZone)
      plan_store_.Take(request_, body_floats_);
    if (operation == Operation::kRoom) ReportRoom(room_, reply);
    if (operation == Operation::kFence) {
      if (!has_fence_)
        tested_fence_init(&fence_, cells_, sizeof cells_ / sizeof cells_[0]);
      has_fence_ = true;
      const tested_fence_verdict verdict =
          tested_fence_set(&fence_, &plan_store_.Finish(request_));
      reply.status = verdict.fault;
      reply.candidate = static_cast<int16_t>(verdict.zone);
    }
    const bool guards = operation == Operation::kGuardCheck;
    if (guards || operation == Operation::kCheck) {
      query_ = {guards ? TESTED_FULL_HORIZON : steps_left(), request_.threshold,
                *input()};
      Report(board::Measure(guards ? CheckGuard : Check), reply);
      reply.guard = GuardBits(guarded_);
    }
  }

  static void Check() {
    StandaloneFirmware& self = Self();
    self.estimate_ = tested_check(&self.fence_, self.request_.body,
                                  &self.query_, &self.room_);
  }

  static void CheckGuard() {
    StandaloneFirmware& self = Self();
    self.guarded_ =
        tested_guard_check(&self.guard_, &self.fence_, self.request_.body,
                           static_cast<uint32_t>(self.request_.argument),
                           &self.query_, &self.room_);
    self.estimate_ = self.guarded_.estimate;
  }

  PlanStore<tested_fence_zone, tested_fence_plan> plan_store_;
  tested_fence_cell cells_[TESTED_FENCE_CELLS(2 * kMaxVertices, kMaxZones)];
  tested_fence fence_;
  bool has_fence_;
  tested_fence_query query_;
  tested_fence_room room_;
#endif

  static void StepGuard() {
    StandaloneFirmware& self = Self();
    self.guarded_ = tested_guard_step(
        &self.guard_, self.request_.body, TESTED_FULL_HORIZON,
        static_cast<uint32_t>(self.request_.argument), self.input());
    self.estimate_ = self.guarded_.estimate;
  }

  void Report(const board::Cost& cost, Reply& reply) const {
    reply.probability = estimate_.probability;
    reply.lower = estimate_.lower;
    reply.status = estimate_.status;
    reply.accepted = estimate_.accepted;
    reply.ticks = cost.ticks;
    reply.stack_bytes = static_cast<uint16_t>(cost.stack_bytes);
  }

  Request request_;
  size_t body_floats_;
  tested_estimate estimate_;
  tested_guard guard_;
  tested_guard_result guarded_;
};

}  // namespace hil
}  // namespace reachmon
