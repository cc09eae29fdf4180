#pragma once

#include <optional>
#include <string>

#include "trainer/assess/validation/evidence.h"
#include "trainer/assess/validation/quantities.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

// Either kind of certificate, as a user asks for it; see
// docs/method/certificates.md.
struct CertificateRequest {
  absl::Status Validate() const;

  double risk = 0;
  std::optional<double> confidence;
  bool per_episode = false;
  std::optional<int> warning;
  std::optional<int> steps;
  std::optional<int> span;
};

struct CertifiedModel {
  std::string bytes;
  Quantities quantities;
};

absl::StatusOr<CertifiedModel> CertifyModel(const Evidence& evidence,
                                            const CertificateRequest& request,
                                            Reporter& reporter);

}  // namespace reachmon::trainer
