"""From a simulator to C: will a gusty pendulum stay within 1 rad for two seconds?"""

import numpy as np
from numpy.typing import NDArray

import reachmon

gusts = np.random.default_rng(0)


def step(states: NDArray[np.float64], inputs: NDArray[np.float64]) -> NDArray[np.float64]:
    angle, rate = states.T
    rate = rate - 0.1 * (4 * np.sin(angle) + 0.5 * rate) + gusts.normal(0, 0.15, len(rate))
    return np.column_stack([angle + 0.1 * rate, rate])


problem = reachmon.Problem(state=["angle", "rate"], kind="STAY_SAFE", horizon=20,
                           safe={"angle": (-1, 1)})
model = reachmon.train(problem, step=step, box={"rate": (-3, 3)}, samples=5000)
print(model.evaluate([[0, 0], [0.6, 1.4]]).probability)
model.plot_map().figure.savefig("pendulum.png")
model.export("firmware", name="pendulum", standalone=True)
