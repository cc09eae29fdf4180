<?xml version="1.0"?>
<package format="3">
  <name>consumer</name>
  <version>1.0.0</version>
  <description>A user's package in a colcon workspace</description>
  <maintainer email="test@example.invalid">A test</maintainer>
  <license>None</license>
  <depend>reachmon</depend>
  <export>
    <build_type>cmake</build_type>
  </export>
</package>
