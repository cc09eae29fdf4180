<?xml version="1.0"?>
<package format="3">
  <name>reachmon</name>
  <version>3.0.0</version>
  <description>Learns stochastic reachability from data and monitors it on board</description>
  <!-- The format requires an address and a licence, and the project has neither. -->
  <maintainer email="nobody@example.invalid">The reachmon project</maintainer>
  <license>Unspecified</license>

  <buildtool_depend>cmake</buildtool_depend>
  <depend>eigen</depend>
  <depend>libabsl-dev</depend>

  <export>
    <build_type>cmake</build_type>
  </export>
</package>
