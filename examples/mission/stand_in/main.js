// Runs the stand-in in step with stand_in.cc: a line of JSON comes in, and its answer goes out.
'use strict';
const fs = require('fs');
const {Autopilot} = require('./autopilot');

const block = Buffer.alloc(1 << 16);
let autopilot = new Autopilot();
for (let line = '', size; (size = fs.readSync(0, block)) > 0;) {
  line += block.toString('latin1', 0, size);
  if (!line.endsWith('\n')) continue;
  const request = JSON.parse(line);
  line = '';
  for (const changes of request.changes) {
    if (changes.afresh) autopilot = new Autopilot();
    autopilot.set(changes);
  }
  const {sent, log, holding} = autopilot.step({...request, heard: Buffer.from(request.heard, 'hex')});
  const lines = [...sent.map(packet => `sent ${packet.toString('hex')}`), ...log];
  fs.writeSync(1, [...lines, holding ? 'end holding\n' : 'end\n'].join('\n'));
}
