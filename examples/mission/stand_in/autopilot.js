// A stand-in for an autopilot's side of MAVLink. It is not PX4 or ArduPilot, and flies nothing.
'use strict';
const manners = require('./manners');
const {Wire, nameOf} = require('./wire');

const FENCE = 1;
const GEOFENCE_BIT = 1 << 20;
const METRES_PER_DEGREE = 111195;

class Autopilot {
  constructor() {
    this.settings = {
      manners: 'px4', system: 1, version: 2, key: '', home: [47.4, 8.5, 400],
      // Where home is in the local frame, north and east.
      zero: [0, 0],
      // Items, as [command, vertices or radius, metres north of home, metres east].
      fence: [], parameters: {}, switchedOff: false,
      armed: true, landed: false, failsafe: false, hasFix: true,
      // The seconds between messages of any stream, whatever is asked; and those never sent.
      interval: 0, silent: [],
      // What it does with a mode: 'obeys', 'ignores', or 'lies' that it has.
      temper: 'obeys',
    };
    this.wire = new Wire(this.settings);
    this.fenceId = 0;
    this.time = 0;
  }

  get manners() { return manners[this.settings.manners]; }
  get holding() { return this.mode === this.manners.hold; }
  get parameters() { return {...this.manners.parameters, ...this.settings.parameters}; }

  // Besides the settings: `reboot`; `mode`, which is the pilot's switch; and `takeBack`.
  set(changes) {
    Object.assign(this.settings, changes);
    if (changes.fence) ++this.fenceId;
    if (changes.reboot || !this.streams) {
      this.boot = this.time - 0.5;
      this.mode = this.manners.flying;
      this.transfer = null;
      // Streams are slow, or off, until they are asked for.
      this.streams = new Map(['HEARTBEAT', 'GLOBAL_POSITION_INT', 'SYS_STATUS']
                                 .map(name => [name, {interval: 1, due: 0}]));
    }
    if (changes.takeBack) this.setMode(this.manners.flying);
    if ('mode' in changes) this.setMode(changes.mode);
    for (const [name, interval] of Object.entries(changes.streams ?? {}))
      this.streams.set(name, {interval, due: 0});
  }

  setMode(mode) {
    this.mode = mode;
    if (this.manners.autopilot === 3) this.streams.get('HEARTBEAT').due = 0;
  }

  // Returns the packets that it sends, and a line for each thing that it heard.
  step({time, epoch, state, heard}) {
    Object.assign(this, {time, epoch, state, sent: [], log: []});
    for (const [name, message, header] of this.wire.decode(heard)) {
      if (message.targetSystem && message.targetSystem !== this.settings.system) continue;
      this.asker = {targetSystem: header.sysid, targetComponent: header.compid};
      this[name]?.(message, header);
    }
    for (const [name, stream] of this.streams) {
      if (time < stream.due - 1e-6) continue;
      const interval = (name !== 'HEARTBEAT' && this.settings.interval) || stream.interval;
      stream.due = Math.max(stream.due, time - interval / 2) + interval;
      this.report(name);
    }
    return this;
  }

  send(name, fields) {
    if (!this.settings.silent.includes(name))
      this.sent.push(this.wire.encode(name, fields, 1000 * (this.epoch + this.time)));
  }

  degrees(north, east) {
    const [latitude, longitude] = this.settings.home;
    const shrink = Math.cos(latitude * Math.PI / 180);
    return [latitude + north / METRES_PER_DEGREE, longitude + east / METRES_PER_DEGREE / shrink]
        .map(angle => Math.round(angle * 1e7));
  }

  report(name) {
    const {armed, landed, failsafe, hasFix, home, zero, switchedOff} = this.settings;
    const [north, east, down, vx, vy, vz] = this.state;
    const timeBootMs = Math.round(1000 * (this.time - this.boot));
    const [lat, lon] = hasFix ? this.degrees(north, east) : [0, 0];
    const [latitude, longitude] = this.degrees(0, 0);
    const fenced = this.manners.autopilot === 3 ? GEOFENCE_BIT : 0;
    const fields = {
      HEARTBEAT: () => ({
        type: this.manners.type, autopilot: this.manners.autopilot, customMode: this.mode,
        baseMode: armed ? 129 : 1, systemStatus: failsafe ? 5 : armed && !landed ? 4 : 3,
        mavlinkVersion: 3,
      }),
      SYS_STATUS: () => ({
        onboardControlSensorsPresent: fenced, voltageBattery: 16000,
        onboardControlSensorsEnabled: this.parameters.FENCE_ENABLE && !switchedOff ? fenced : 0,
      }),
      EXTENDED_SYS_STATE: () => ({landedState: landed ? 1 : 2}),
      MISSION_CURRENT: () => ({fenceId: this.manners.namesItsFence ? this.fenceId : 0}),
      HOME_POSITION: () => ({latitude, longitude, altitude: 1000 * home[2], q: [1, 0, 0, 0]}),
      LOCAL_POSITION_NED: () =>
          ({timeBootMs, x: north + zero[0], y: east + zero[1], z: down, vx, vy, vz}),
      GLOBAL_POSITION_INT: () => ({
        timeBootMs, lat, lon, alt: Math.round(1000 * (home[2] - down)),
        relativeAlt: Math.round(-1000 * down), vx: Math.round(100 * vx), vy: Math.round(100 * vy),
        vz: Math.round(100 * vz),
      }),
    }[name];
    if (fields) this.send(name, fields());
    return Boolean(fields);
  }

  // The rest take the messages of their names.

  STATUSTEXT({severity, text}, {sysid, compid}) {
    const isOwn = sysid === this.settings.system && compid !== 1;
    this.log.push(`${isOwn ? 'text' : 'stray'} ${severity} ${text}`);
  }

  NAMED_VALUE_FLOAT({name, value}) { this.log.push(`value ${name} ${value}`); }

  COMMAND_LONG(message) {
    const {command, _param1: first, _param2: second} = message;
    let accepted = true;
    if (command === 176) {
      const mode = this.manners.modeOf(message);
      this.log.push(`mode ${mode}`);
      if (this.settings.temper === 'ignores') return;
      if (this.settings.temper === 'obeys' && first & 1) this.setMode(mode);
    } else if (command === 511) {
      this.log.push(`interval ${nameOf(first)} ${second}`);
      this.streams.set(nameOf(first), {interval: second / 1e6, due: 0});
    } else if (command === 512) {
      accepted = this.report(nameOf(first));
    } else {
      this.log.push(`command ${command}`);
    }
    this.send('COMMAND_ACK', {command, result: accepted ? 0 : 3, ...this.asker});
  }

  PARAM_REQUEST_READ({paramId}) {
    const value = this.parameters[paramId];
    if (value === undefined) return;
    const isInteger = this.manners.integers?.includes(paramId);
    this.send('PARAM_VALUE', {
      paramId, paramType: isInteger ? 6 : 9,
      paramValue: isInteger ? new Float32Array(Int32Array.of(value).buffer)[0] : value,
    });
  }

  MISSION_REQUEST_LIST({missionType}) {
    this.log.push('list');
    this.transfer = 0;
    this.send('MISSION_COUNT', {
      count: missionType === FENCE ? this.settings.fence.length : 0, missionType, ...this.asker,
      opaqueId: this.manners.namesItsFence ? this.fenceId : 0,
    });
  }

  MISSION_REQUEST_INT({seq, missionType}) {
    const {minds} = this.manners;
    if (minds && this.transfer === null) return;
    const item = this.settings.fence[seq];
    if (!item || missionType !== FENCE || (minds && ![0, 1].includes(this.transfer - seq))) {
      this.transfer = null;
      return this.send('MISSION_ACK', {type: 1, missionType, ...this.asker});
    }
    this.transfer = seq + 1;
    const [x, y] = this.degrees(item[2], item[3]);
    this.send('MISSION_ITEM_INT',
              {seq, command: item[0], param1: item[1], x, y, missionType, ...this.asker});
  }

  MISSION_ACK() { this.transfer = null; }
}

module.exports = {Autopilot};
