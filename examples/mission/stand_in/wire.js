// Bytes to messages and back, all by node-mavlink.
'use strict';
const mav = require('node-mavlink');

const registry = {...mav.minimal.REGISTRY, ...mav.standard.REGISTRY, ...mav.common.REGISTRY};
const classes = Object.fromEntries(Object.values(registry).map(type => [type.MSG_NAME, type]));

class Wire {
  constructor(settings) {
    this.settings = settings;
    this.sequence = 0;
    this.stamp = 0;
    this.splitter = new mav.MavLinkPacketSplitter();
    this.parser = new mav.MavLinkPacketParser();
  }

  // `now` is in milliseconds since 1970.
  encode(name, fields, now) {
    const {system, key, version} = this.settings;
    const message = Object.assign(new classes[name](), fields);
    const protocol = version === 1 ? new mav.MavLinkProtocolV1(system, 1)
                                   : new mav.MavLinkProtocolV2(system, 1, key ? 1 : 0);
    const bytes = protocol.serialize(message, this.sequence++ % 256);
    this.stamp = Math.max(this.stamp + 1, Math.floor(now));
    return key ? protocol.sign(bytes, 0, Buffer.from(key, 'hex'), this.stamp) : bytes;
  }

  * decode(bytes) {
    const {key} = this.settings;
    if (bytes.length) this.splitter.write(bytes);
    for (let frame; (frame = this.splitter.read());) {
      this.parser.write(frame);
      const packet = this.parser.read();
      const type = registry[packet.header.msgid];
      if (!type || (key && !packet.signature?.matches(Buffer.from(key, 'hex')))) continue;
      yield [type.MSG_NAME, packet.protocol.data(packet.payload, type), packet.header];
    }
  }
}

module.exports = {Wire, nameOf: id => registry[id]?.MSG_NAME};
