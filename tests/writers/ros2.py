"""ROS 2 bags, with the messages of ros2.js."""

import json
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

SCRIPT = Path(__file__).with_suffix(".js")
TABLES = """
PRAGMA page_size = 512;
CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
"""
DEFINITIONS = """
CREATE TABLE message_definitions(topic_type TEXT, encoding TEXT, encoded_message_definition TEXT)
"""
PROBE_IDL = """=====
IDL: test/msg/Probe
#include "std_msgs/msg/Header.idl"
module test { module msg {
  typedef test::msg::Part test__msg__Part;  // As rosidl writes an array.
  typedef test__msg__Part test__msg__Part__2[2];
  module Probe_Constants { const string NAME = "a; }"; };
  @verbatim (language="comment", text="A probe (of sorts)." "\\n" "It has \\"parts\\".")
  struct Probe {
    std_msgs::msg::Header header;
    @default (value=-1) int8 small;
    string<9> mode;
    sequence<double, 10> ranges;
    test__msg__Part__2 parts;  /* Two. */
    std_msgs::msg::Empty nothing;
    @key double x;
  };
}; };
=====
IDL: test/msg/Part
module test { module msg { struct Part { sequence<string<4>> names; short value; }; }; };
"""


def write_mcap(folder: Path) -> None:
    subprocess.run(["node", SCRIPT, folder], check=True)


def write_db3(folder: Path) -> None:
    log = json.loads(subprocess.check_output(["node", SCRIPT]))
    for name in ("new", "old", "zstd", "idl"):
        with closing(sqlite3.connect(folder / f"{name}.db3")) as bag, bag:
            bag.executescript(TABLES + (DEFINITIONS if name != "old" else ""))
            for number, topic in enumerate(log["topics"]):
                bag.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')",
                            (number, topic["name"], topic["type"]))
                if name == "idl" and topic["name"] == "/probe":
                    bag.execute("INSERT INTO message_definitions VALUES (?, 'ros2idl', ?)",
                                (topic["type"], PROBE_IDL))
                elif name != "old":
                    bag.execute("INSERT INTO message_definitions VALUES (?, 'ros2msg', ?)",
                                (topic["type"], topic["definition"]))
            for message in log["messages"]:
                data = bytes.fromhex(message["hex"])
                if name == "zstd":
                    data = subprocess.check_output(["zstd", "-c"], input=data)
                bag.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                            (message["topic"], message["time"], data))
