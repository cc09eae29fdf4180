// Writes telemetry logs with node-mavlink into the folder that is given.
//
// - every.tlog has each message that node-mavlink knows, from the vehicle 1:1. every.csv lists each
//   number in it, as the column's name and the value.
// - mixed.tlog has, for k from 0 to 5, the vehicle's ATTITUDE with roll = k / 4 at 100 + k s: in
//   MAVLink 1, in MAVLink 2 and signed by turns. A gimbal, a ground station and a second vehicle talk
//   too, and the vehicle has two batteries and two named values.
'use strict';
const fs = require('fs');
const mav = require('node-mavlink');

const types = Object.values({
  ...mav.minimal.REGISTRY, ...mav.standard.REGISTRY, ...mav.common.REGISTRY,
  ...mav.ardupilotmega.REGISTRY,
});
const make = (name, fields) => Object.assign(new (types.find(t => t.MSG_NAME === name))(), fields);

function record(seconds, message, [system, component] = [1, 1], form = 1) {
  const stamp = Buffer.alloc(8);
  stamp.writeBigUInt64BE(BigInt(Math.round(seconds * 1e6)));
  const protocol = form === 0 ? new mav.MavLinkProtocolV1(system, component)
                              : new mav.MavLinkProtocolV2(system, component, form - 1);
  const packet = protocol.serialize(message, 0);
  return Buffer.concat([stamp, form === 2 ? protocol.sign(packet, 0, Buffer.alloc(32), 2e12) : packet]);
}

function every() {
  const records = [];
  const rows = [];
  for (const type of types) {
    const message = new type();
    let count = 0;
    for (const field of type.FIELDS.filter(each => !each.type.startsWith('char'))) {
      const next = column => {
        const size = field.source === 'id' ? 0 : ++count % 100 * 256 ** Math.min(field.size - 1, 4);
        const value = field.type.startsWith('u') ? size : -size / (/^[fd]/.test(field.type) ? 8 : 1);
        rows.push(`${type.MSG_NAME}.${column},${value}\n`);
        return field.type.includes('64') ? BigInt(value) : value;
      };
      message[field.name] = field.length
          ? Array.from({length: field.length}, (_, i) => next(`${field.source}[${i}]`))
          : next(field.source);
    }
    records.push(record(100, message));
  }
  return [Buffer.concat(records), rows.join('')];
}

function mixed() {
  const heartbeat = (type, autopilot) => make('HEARTBEAT', {type, autopilot, mavlinkVersion: 3});
  const records = [
    record(99, heartbeat(6, 8), [255, 190]), record(99, heartbeat(26, 3), [1, 154]),
    record(99, heartbeat(2, 3)), record(99, heartbeat(1, 12), [2, 1]),
    record(99, make('MEMINFO', {freemem: 9})),
  ];
  for (let k = 0; k < 6; ++k) {
    const attitude = roll => make('ATTITUDE', {timeBootMs: 1000 * (k + 1), roll});
    records.push(record(99.7 + k, attitude(9), [1, 154]), record(99.7 + k, attitude(-k), [2, 1]));
    for (const id of [0, 1])
      records.push(record(99.8 + k, make('BATTERY_STATUS', {id, batteryRemaining: 90 - 50 * id - k})));
    for (const [name, value] of [['gap', k], ['lift', 7]])
      records.push(record(99.9 + k, make('NAMED_VALUE_FLOAT', {name, value})));
    records.push(record(100 + k, attitude(k / 4), [1, 1], k % 3));
  }
  return Buffer.concat(records);
}

const folder = process.argv[2];
const [log, table] = every();
fs.writeFileSync(`${folder}/every.tlog`, log);
fs.writeFileSync(`${folder}/every.csv`, table);
fs.writeFileSync(`${folder}/mixed.tlog`, mixed());
