// How soon `fly` answers a packet, beside a bare echo, and its memory over ten simulated hours.
//
//   node fly.js MODEL COMMAND...    The model is that of examples/mission.
'use strict';
const {spawn} = require('child_process');
const dgram = require('dgram');
const {once} = require('events');
const fs = require('fs');
const {setTimeout: sleep} = require('timers/promises');
const {Autopilot} = require('../../examples/mission/stand_in/autopilot');

const [model, ...command] = process.argv.slice(2);
const start = (link, stdio) => spawn(
    command[0], [...command.slice(1), model, '--link', link, '--action', 'hold'], {stdio});
const corners = Array.from({length: 16}, (_, i) => i * Math.PI / 8);
const fence = corners.map(angle => [5001, 16, 100 * Math.cos(angle), 100 * Math.sin(angle)]);

// To and fro, up to the fence and a little past it.
function step(autopilot, tick, heard) {
  const phase = tick / 150;
  const state = [102 * Math.sin(phase), 0, -20, 6.8 * Math.cos(phase), 0, 0];
  if (tick % 200 === 0) autopilot.set({takeBack: true});
  return autopilot.step({time: tick / 10, epoch: 1.8e9, state, heard});
}

function newAutopilot() {
  const autopilot = new Autopilot();
  autopilot.set({manners: 'copter', fence, streams: {LOCAL_POSITION_NED: 0.1}});
  return autopilot;
}

async function openPort() {
  const socket = dgram.createSocket('udp4');
  await new Promise(done => socket.bind(0, '127.0.0.1', done));
  return socket;
}

// The microseconds from each position to the next packet that `answers` it.
async function roundTrips(launch, answers) {
  const [socket, free] = [await openPort(), await openPort()];
  const {port} = free.address();
  free.close();
  const child = launch(port);
  const autopilot = newAutopilot();
  const times = [];
  let heard = [];
  let sent = null;
  socket.on('message', packet => {
    if (sent !== null && answers(packet)) {
      times.push(Number(process.hrtime.bigint() - sent) / 1000);
      sent = null;
    }
    heard.push(packet);
  });
  const begun = Date.now();
  for (let tick = 0; tick < 600; ++tick) {
    await sleep(begun + 100 * tick - Date.now());
    const packets = step(autopilot, tick, Buffer.concat(heard)).sent;
    heard = [];
    for (const packet of packets.filter(each => each[7] !== 32)) socket.send(packet, port, '127.0.0.1');
    await sleep(20);
    sent = tick > 50 ? process.hrtime.bigint() : null;
    socket.send(packets.find(each => each[7] === 32), port, '127.0.0.1');
    await sleep(20);
    sent = null;
  }
  child.kill();
  socket.close();
  times.sort((a, b) => a - b);
  return [0.5, 0.99].map(share => times[Math.floor(share * times.length)]);
}

async function memory() {
  const pipe = `${fs.mkdtempSync(`${require('os').tmpdir()}/fly-`)}/pipe`;
  await once(spawn('mkfifo', [pipe]), 'exit');
  const child = start(`tlog:${pipe}`, 'ignore');
  const file = fs.openSync(pipe, 'w');
  const autopilot = newAutopilot();
  const stamp = Buffer.alloc(8);
  const peaks = [];
  for (let tick = 1; tick <= 360000; ++tick) {
    const {sent} = step(autopilot, tick, Buffer.alloc(0));
    // A replay asks for nothing, so the answers to its polls are given unasked.
    if (tick % 45 === 0) {
      autopilot.MISSION_REQUEST_LIST({missionType: 1});
      fence.forEach((_, seq) => autopilot.MISSION_REQUEST_INT({seq, missionType: 1}));
    }
    stamp.writeBigUInt64BE(BigInt(1.8e15 + 1e5 * tick));
    fs.writeSync(file, Buffer.concat(sent.flatMap(packet => [stamp, packet])));
    if (tick % 36000 === 0)
      peaks.push(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/status`))[1] / 1024);
  }
  fs.closeSync(file);
  fs.rmSync(require('path').dirname(pipe), {recursive: true});
  return [peaks[0], peaks[9]];
}

async function main() {
  const echo = port => `const s = require('dgram').createSocket('udp4');
      s.on('message', (m, from) => s.send(m, from.port, from.address)).bind(${port}, '127.0.0.1');`;
  const [[median, worst], [bare]] = await Promise.all([
    roundTrips(port => start(`udp:127.0.0.1:${port}`, 'ignore'), packet => packet[7] === 251),
    sleep(50).then(() => roundTrips(port => spawn('node', ['-e', echo(port)]), () => true)),
  ]);
  const [first, last] = await memory();
  const name = command.join(' ').replace(/.*\//, '');
  console.log(`| \`${name}\` | ${median.toFixed(0)} | ${worst.toFixed(0)} | ` +
              `${(median / bare).toFixed(2)} | ${first.toFixed(1)}, ${last.toFixed(1)} |`);
}

main();
