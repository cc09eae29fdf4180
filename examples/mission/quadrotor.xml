<!-- A quadrotor of 1 kg. MuJoCo supplies the rigid body, the drag of the wind and the motors' lag. -->
<mujoco model="quadrotor">
  <option timestep="0.01" density="1.2" viscosity="0.000018">
    <flag contact="disable"/>
  </option>
  <size njmax="1" nconmax="1" nstack="2000"/>
  <default>
    <general ctrllimited="true" ctrlrange="0 6" dyntype="filter" dynprm="0.04"/>
  </default>
  <worldbody>
    <body name="frame" pos="0 0 20">
      <freejoint/>
      <geom type="box" size="0.16 0.16 0.08" mass="1"/>
      <site name="front_left" pos="0.15 0.15 0"/>
      <site name="rear_left" pos="-0.15 0.15 0"/>
      <site name="rear_right" pos="-0.15 -0.15 0"/>
      <site name="front_right" pos="0.15 -0.15 0"/>
    </body>
  </worldbody>
  <actuator>
    <general site="front_left" gear="0 0 1 0 0 0.02"/>
    <general site="rear_left" gear="0 0 1 0 0 -0.02"/>
    <general site="rear_right" gear="0 0 1 0 0 0.02"/>
    <general site="front_right" gear="0 0 1 0 0 -0.02"/>
  </actuator>
</mujoco>
