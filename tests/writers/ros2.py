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


def write_mcap(folder: Path) -> None:
    subprocess.run(["node", SCRIPT, folder], check=True)


def write_db3(folder: Path) -> None:
    log = json.loads(subprocess.check_output(["node", SCRIPT]))
    for name in ("new", "old", "zstd"):
        with closing(sqlite3.connect(folder / f"{name}.db3")) as bag, bag:
            bag.executescript(TABLES + (DEFINITIONS if name != "old" else ""))
            for number, topic in enumerate(log["topics"]):
                bag.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')",
                            (number, topic["name"], topic["type"]))
                if name != "old":
                    bag.execute("INSERT INTO message_definitions VALUES (?, 'ros2msg', ?)",
                                (topic["type"], topic["definition"]))
            for message in log["messages"]:
                data = bytes.fromhex(message["hex"])
                if name == "zstd":
                    data = subprocess.check_output(["zstd", "-c"], input=data)
                bag.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                            (message["topic"], message["time"], data))
