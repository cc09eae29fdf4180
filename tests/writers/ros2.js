// Serialises ROS 2 messages with Foxglove's libraries. Given a folder, it writes MCAP files
// there, and otherwise it prints the topics and messages as JSON.
const { execFileSync } = require("child_process");
const fs = require("fs");
const { parse } = require("@foxglove/rosmsg");
const { MessageWriter } = require("@foxglove/rosmsg2-serialization");
const { McapWriter, TempBuffer } = require("@mcap/core");

const part = (name, text) => `\n${"=".repeat(80)}\nMSG: ${name}\n${text}`;
const header = part("std_msgs/Header", "builtin_interfaces/Time stamp\nstring frame_id") +
  part("builtin_interfaces/Time", "int32 sec\nuint32 nanosec");
const topics = [
  { name: "/probe", type: "test/msg/Probe",
    definition: "uint8 AUTO = 1\nstd_msgs/Header header\nint8 small -1\nstring<=8 mode \"a=b\"\n" +
      "float64[<=9] ranges\ntest/Part[2] parts\nstd_msgs/Empty nothing\nfloat64 x" +
      part("test/Part", "string[] names\nint16 value") + part("std_msgs/Empty", "") + header },
  { name: "/twist", type: "geometry_msgs/msg/TwistStamped",
    definition: "std_msgs/Header header\ngeometry_msgs/Twist twist" +
      part("geometry_msgs/Twist", "geometry_msgs/Vector3 linear\ngeometry_msgs/Vector3 angular") +
      part("geometry_msgs/Vector3", "float64 x\nfloat64 y\nfloat64 z") + header },
];

const messages = [];
function add(topic, time, value) {
  const writer = new MessageWriter(parse(topics[topic].definition, { ros2: true }));
  messages.push({ topic, time, hex: Buffer.from(writer.writeMessage(value)).toString("hex") });
}
for (let k = 0; k < 6; ++k) {
  add(0, (100 + k) * 1e9, {
    header: { stamp: { sec: 50 + k, nanosec: 0 }, frame_id: "f".repeat(k) },
    mode: k % 2 ? "LAND" : "AUTO", ranges: [...Array(k).keys()], nothing: {}, x: k / 4,
    parts: [{ names: Array(k).fill("n"), value: 0 }, { names: [], value: -k }] });
  add(1, (100.5 + k) * 1e9, {
    header: { stamp: { sec: 49 + k, nanosec: 5e8 } }, twist: { linear: { x: 10 + k } } });
}

async function writeMcap(path, options, some = messages) {
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable, chunkSize: 400, ...options });
  await writer.start({ profile: "ros2", library: "" });
  const channels = [];
  for (const { name, type, definition } of topics) {
    const schemaId = await writer.registerSchema(
      { name: type, encoding: "ros2msg", data: Buffer.from(definition) });
    channels.push(await writer.registerChannel(
      { schemaId, topic: name, messageEncoding: "cdr", metadata: new Map() }));
  }
  for (const { topic, time, hex } of some) {
    await writer.addMessage({ channelId: channels[topic], sequence: 0, logTime: BigInt(time),
                              publishTime: 0n, data: Buffer.from(hex, "hex") });
  }
  await writer.end();
  fs.writeFileSync(path, writable.get());
}

async function main(folder) {
  if (!folder) return console.log(JSON.stringify({ topics, messages }));
  await writeMcap(`${folder}/none.mcap`, {});
  await writeMcap(`${folder}/unchunked.mcap`, { useChunks: false, repeatChannels: false });
  for (const compression of ["zstd", "lz4"]) {
    const compressChunk = (input) =>
      ({ compression, compressedData: execFileSync(compression, ["-c"], { input }) });
    await writeMcap(`${folder}/${compression}.mcap`, { compressChunk });
  }
  fs.mkdirSync(`${folder}/split`);
  for (const [i, message] of messages.entries())
    await writeMcap(`${folder}/split/run_${i}.mcap`, {}, [message]);
}
main(process.argv[2]);
