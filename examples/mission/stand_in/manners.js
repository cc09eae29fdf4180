// How each kind of autopilot behaves, where they differ.
'use strict';

const px4Mode = (main, sub) => (main << 16) + sub * 2 ** 24;
const ardupilot = {
  autopilot: 3,
  parameters: {
    FENCE_ENABLE: 1, FENCE_TYPE: 4, FENCE_ACTION: 1, FENCE_OPTIONS: 0, FENCE_RADIUS: 300,
    FENCE_ALT_MAX: 100, FENCE_ALT_MIN: -10,
  },
  modeOf: command => command._param2,
};

module.exports = {
  px4: {
    autopilot: 12, type: 2, flying: px4Mode(3, 0), hold: px4Mode(4, 3),
    parameters: {GF_ACTION: 2, GF_MAX_HOR_DIST: 0, GF_MAX_VER_DIST: 0},
    modeOf: command => px4Mode(command._param2, command._param3),
    integers: ['GF_ACTION'],  // Sent as their bytes, and not converted.
    namesItsFence: true,
    minds: true,              // It refuses requests for items that are out of turn.
  },
  copter: {...ardupilot, type: 2, flying: 5, hold: 17},
  plane: {...ardupilot, type: 1, flying: 7, hold: 12},
  rover: {...ardupilot, type: 10, flying: 3, hold: 4},
};
