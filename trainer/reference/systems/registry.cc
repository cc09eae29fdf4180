#include "trainer/reference/systems/registry.h"

#include "trainer/reference/systems/chain.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/planar_control.h"
#include "trainer/reference/systems/quadrotor.h"
#include "trainer/reference/systems/quadrotor_3d.h"
#include "trainer/reference/systems/rendezvous.h"

namespace reachmon::trainer {

const std::vector<System>& ReferenceSystems() {
  static const auto* const systems =
      new std::vector<System>{GaussianIntegrator(),
                              BetaIntegrator(),
                              ExponentialIntegrator(),
                              ControlledIntegrator(),
                              Quadrotor(QuadrotorNoise::kGaussian),
                              Quadrotor(QuadrotorNoise::kBeta),
                              Quadrotor3d(),
                              IntegratorChain(10),
                              IntegratorChain(40),
                              ControlledChain(10),
                              ControlledChain(40),
                              Rendezvous(),
                              Robot(5),
                              Robot(21),
                              PackageDelivery(),
                              VanDerPol()};
  return *systems;
}

const System* FindSystem(absl::string_view name) {
  for (const System& system : ReferenceSystems()) {
    if (system.name == name) return &system;
  }
  return nullptr;
}

}  // namespace reachmon::trainer
