// The messages that are read or sent: the id, the name, and the fields in the
// order of the wire. A type holds until the next. A field is name[count]:unit,
// "*" marks the one that tells instances apart, and extensions follow "|".
{0, "HEARTBEAT",
 "u32 custom_mode u8 type autopilot base_mode system_status mavlink_version"},
{1, "SYS_STATUS",
 "u32 onboard_control_sensors_present onboard_control_sensors_enabled "
 "onboard_control_sensors_health u16 load:d% voltage_battery:mV i16 "
 "current_battery:cA u16 drop_rate_comm:c% errors_comm errors_count1 "
 "errors_count2 errors_count3 errors_count4 i8 battery_remaining:% | u32 "
 "onboard_control_sensors_present_extended "
 "onboard_control_sensors_enabled_extended "
 "onboard_control_sensors_health_extended"},
{2, "SYSTEM_TIME",
 "u64 time_unix_usec:us u32 time_boot_ms:ms"},
{20, "PARAM_REQUEST_READ",
 "i16 param_index u8 target_system target_component c8 param_id[16]"},
{22, "PARAM_VALUE",
 "f32 param_value u16 param_count param_index c8 param_id[16] u8 param_type"},
{24, "GPS_RAW_INT",
 "u64 time_usec:us i32 lat:degE7 lon:degE7 alt:mm u16 eph epv vel:cm/s "
 "cog:cdeg u8 fix_type satellites_visible | i32 alt_ellipsoid:mm u32 h_acc:mm "
 "v_acc:mm vel_acc:mm/s hdg_acc:degE5 u16 yaw:cdeg"},
{26, "SCALED_IMU",
 "u32 time_boot_ms:ms i16 xacc:mG yacc:mG zacc:mG xgyro:mrad/s ygyro:mrad/s "
 "zgyro:mrad/s xmag:mgauss ymag:mgauss zmag:mgauss | temperature:cdegC"},
{27, "RAW_IMU",
 "u64 time_usec:us i16 xacc yacc zacc xgyro ygyro zgyro xmag ymag zmag | u8 "
 "*id i16 temperature:cdegC"},
{29, "SCALED_PRESSURE",
 "u32 time_boot_ms:ms f32 press_abs:hPa press_diff:hPa i16 temperature:cdegC "
 "| temperature_press_diff:cdegC"},
{30, "ATTITUDE",
 "u32 time_boot_ms:ms f32 roll:rad pitch:rad yaw:rad rollspeed:rad/s "
 "pitchspeed:rad/s yawspeed:rad/s"},
{31, "ATTITUDE_QUATERNION",
 "u32 time_boot_ms:ms f32 q1 q2 q3 q4 rollspeed:rad/s pitchspeed:rad/s "
 "yawspeed:rad/s | repr_offset_q[4]"},
{32, "LOCAL_POSITION_NED",
 "u32 time_boot_ms:ms f32 x:m y:m z:m vx:m/s vy:m/s vz:m/s"},
{33, "GLOBAL_POSITION_INT",
 "u32 time_boot_ms:ms i32 lat:degE7 lon:degE7 alt:mm relative_alt:mm i16 "
 "vx:cm/s vy:cm/s vz:cm/s u16 hdg:cdeg"},
{34, "RC_CHANNELS_SCALED",
 "u32 time_boot_ms:ms i16 chan1_scaled chan2_scaled chan3_scaled chan4_scaled "
 "chan5_scaled chan6_scaled chan7_scaled chan8_scaled u8 port rssi"},
{35, "RC_CHANNELS_RAW",
 "u32 time_boot_ms:ms u16 chan1_raw:us chan2_raw:us chan3_raw:us chan4_raw:us "
 "chan5_raw:us chan6_raw:us chan7_raw:us chan8_raw:us u8 port rssi"},
{36, "SERVO_OUTPUT_RAW",
 "u32 time_usec:us u16 servo1_raw:us servo2_raw:us servo3_raw:us "
 "servo4_raw:us servo5_raw:us servo6_raw:us servo7_raw:us servo8_raw:us u8 "
 "port | u16 servo9_raw:us servo10_raw:us servo11_raw:us servo12_raw:us "
 "servo13_raw:us servo14_raw:us servo15_raw:us servo16_raw:us"},
{42, "MISSION_CURRENT",
 "u16 seq | total u8 mission_state mission_mode u32 mission_id fence_id "
 "rally_points_id"},
{43, "MISSION_REQUEST_LIST",
 "u8 target_system target_component | mission_type"},
{44, "MISSION_COUNT",
 "u16 count u8 target_system target_component | mission_type u32 opaque_id"},
{47, "MISSION_ACK",
 "u8 target_system target_component type | mission_type u32 opaque_id"},
{49, "GPS_GLOBAL_ORIGIN",
 "i32 latitude:degE7 longitude:degE7 altitude:mm | u64 time_usec:us"},
{51, "MISSION_REQUEST_INT",
 "u16 seq u8 target_system target_component | mission_type"},
{61, "ATTITUDE_QUATERNION_COV",
 "u64 time_usec:us f32 q[4] rollspeed:rad/s pitchspeed:rad/s yawspeed:rad/s "
 "covariance[9]"},
{62, "NAV_CONTROLLER_OUTPUT",
 "f32 nav_roll:deg nav_pitch:deg alt_error:m aspd_error:m/s xtrack_error:m "
 "i16 nav_bearing:deg target_bearing:deg u16 wp_dist:m"},
{63, "GLOBAL_POSITION_INT_COV",
 "u64 time_usec:us i32 lat:degE7 lon:degE7 alt:mm relative_alt:mm f32 vx:m/s "
 "vy:m/s vz:m/s covariance[36] u8 estimator_type"},
{64, "LOCAL_POSITION_NED_COV",
 "u64 time_usec:us f32 x:m y:m z:m vx:m/s vy:m/s vz:m/s ax:m/s/s ay:m/s/s "
 "az:m/s/s covariance[45] u8 estimator_type"},
{65, "RC_CHANNELS",
 "u32 time_boot_ms:ms u16 chan1_raw:us chan2_raw:us chan3_raw:us chan4_raw:us "
 "chan5_raw:us chan6_raw:us chan7_raw:us chan8_raw:us chan9_raw:us "
 "chan10_raw:us chan11_raw:us chan12_raw:us chan13_raw:us chan14_raw:us "
 "chan15_raw:us chan16_raw:us chan17_raw:us chan18_raw:us u8 chancount rssi"},
{69, "MANUAL_CONTROL",
 "i16 x y z r u16 buttons u8 target | u16 buttons2 u8 enabled_extensions i16 "
 "s t aux1 aux2 aux3 aux4 aux5 aux6"},
{73, "MISSION_ITEM_INT",
 "f32 param1 param2 param3 param4 i32 x y f32 z u16 seq command u8 "
 "target_system target_component frame current autocontinue | mission_type"},
{74, "VFR_HUD",
 "f32 airspeed:m/s groundspeed:m/s alt:m climb:m/s i16 heading:deg u16 "
 "throttle:%"},
{76, "COMMAND_LONG",
 "f32 param1 param2 param3 param4 param5 param6 param7 u16 command u8 "
 "target_system target_component confirmation"},
{77, "COMMAND_ACK",
 "u16 command u8 result | progress:% i32 result_param2 u8 target_system "
 "target_component"},
{83, "ATTITUDE_TARGET",
 "u32 time_boot_ms:ms f32 q[4] body_roll_rate:rad/s body_pitch_rate:rad/s "
 "body_yaw_rate:rad/s thrust u8 type_mask"},
{85, "POSITION_TARGET_LOCAL_NED",
 "u32 time_boot_ms:ms f32 x:m y:m z:m vx:m/s vy:m/s vz:m/s afx:m/s/s "
 "afy:m/s/s afz:m/s/s yaw:rad yaw_rate:rad/s u16 type_mask u8 "
 "coordinate_frame"},
{87, "POSITION_TARGET_GLOBAL_INT",
 "u32 time_boot_ms:ms i32 lat_int:degE7 lon_int:degE7 f32 alt:m vx:m/s vy:m/s "
 "vz:m/s afx:m/s/s afy:m/s/s afz:m/s/s yaw:rad yaw_rate:rad/s u16 type_mask "
 "u8 coordinate_frame"},
{100, "OPTICAL_FLOW",
 "u64 time_usec:us f32 flow_comp_m_x:m/s flow_comp_m_y:m/s ground_distance:m "
 "i16 flow_x:dpix flow_y:dpix u8 sensor_id quality | f32 flow_rate_x:rad/s "
 "flow_rate_y:rad/s"},
{102, "VISION_POSITION_ESTIMATE",
 "u64 usec:us f32 x:m y:m z:m roll:rad pitch:rad yaw:rad | covariance[21] u8 "
 "reset_counter"},
{104, "VICON_POSITION_ESTIMATE",
 "u64 usec:us f32 x:m y:m z:m roll:rad pitch:rad yaw:rad | covariance[21]"},
{105, "HIGHRES_IMU",
 "u64 time_usec:us f32 xacc:m/s/s yacc:m/s/s zacc:m/s/s xgyro:rad/s "
 "ygyro:rad/s zgyro:rad/s xmag:gauss ymag:gauss zmag:gauss abs_pressure:hPa "
 "diff_pressure:hPa pressure_alt temperature:degC u16 fields_updated | u8 *id"},
{106, "OPTICAL_FLOW_RAD",
 "u64 time_usec:us u32 integration_time_us:us f32 integrated_x:rad "
 "integrated_y:rad integrated_xgyro:rad integrated_ygyro:rad "
 "integrated_zgyro:rad u32 time_delta_distance_us:us f32 distance:m i16 "
 "temperature:cdegC u8 sensor_id quality"},
{109, "RADIO_STATUS",
 "u16 rxerrors fixed u8 rssi remrssi txbuf:% noise remnoise"},
{116, "SCALED_IMU2",
 "u32 time_boot_ms:ms i16 xacc:mG yacc:mG zacc:mG xgyro:mrad/s ygyro:mrad/s "
 "zgyro:mrad/s xmag:mgauss ymag:mgauss zmag:mgauss | temperature:cdegC"},
{124, "GPS2_RAW",
 "u64 time_usec:us i32 lat:degE7 lon:degE7 alt:mm u32 dgps_age:ms u16 eph epv "
 "vel:cm/s cog:cdeg u8 fix_type satellites_visible dgps_numch | u16 yaw:cdeg "
 "i32 alt_ellipsoid:mm u32 h_acc:mm v_acc:mm vel_acc:mm/s hdg_acc:degE5"},
{125, "POWER_STATUS",
 "u16 Vcc:mV Vservo:mV flags"},
{129, "SCALED_IMU3",
 "u32 time_boot_ms:ms i16 xacc:mG yacc:mG zacc:mG xgyro:mrad/s ygyro:mrad/s "
 "zgyro:mrad/s xmag:mgauss ymag:mgauss zmag:mgauss | temperature:cdegC"},
{132, "DISTANCE_SENSOR",
 "u32 time_boot_ms:ms u16 min_distance:cm max_distance:cm current_distance:cm "
 "u8 type *id orientation covariance:cm^2 | f32 horizontal_fov:rad "
 "vertical_fov:rad quaternion[4] u8 signal_quality:%"},
{136, "TERRAIN_REPORT",
 "i32 lat:degE7 lon:degE7 f32 terrain_height:m current_height:m u16 spacing "
 "pending loaded"},
{137, "SCALED_PRESSURE2",
 "u32 time_boot_ms:ms f32 press_abs:hPa press_diff:hPa i16 temperature:cdegC "
 "| temperature_press_diff:cdegC"},
{138, "ATT_POS_MOCAP",
 "u64 time_usec:us f32 q[4] x:m y:m z:m | covariance[21]"},
{140, "ACTUATOR_CONTROL_TARGET",
 "u64 time_usec:us f32 controls[8] u8 group_mlx"},
{141, "ALTITUDE",
 "u64 time_usec:us f32 altitude_monotonic:m altitude_amsl:m altitude_local:m "
 "altitude_relative:m altitude_terrain:m bottom_clearance:m"},
{147, "BATTERY_STATUS",
 "i32 current_consumed:mAh energy_consumed:hJ i16 temperature:cdegC u16 "
 "voltages[10]:mV i16 current_battery:cA u8 *id battery_function type i8 "
 "battery_remaining:% | i32 time_remaining:s u8 charge_state u16 "
 "voltages_ext[4]:mV u8 mode u32 fault_bitmask"},
{162, "FENCE_STATUS",
 "u32 breach_time:ms u16 breach_count u8 breach_status breach_type | "
 "breach_mitigation"},
{163, "AHRS",
 "f32 omegaIx:rad/s omegaIy:rad/s omegaIz:rad/s accel_weight renorm_val "
 "error_rp error_yaw"},
{164, "SIMSTATE",
 "f32 roll:rad pitch:rad yaw:rad xacc:m/s/s yacc:m/s/s zacc:m/s/s xgyro:rad/s "
 "ygyro:rad/s zgyro:rad/s i32 lat:degE7 lng:degE7"},
{165, "HWSTATUS",
 "u16 Vcc:mV u8 I2Cerr"},
{168, "WIND",
 "f32 direction:deg speed:m/s speed_z:m/s"},
{173, "RANGEFINDER",
 "f32 distance:m voltage:V"},
{178, "AHRS2",
 "f32 roll:rad pitch:rad yaw:rad altitude:m i32 lat:degE7 lng:degE7"},
{181, "BATTERY2",
 "u16 voltage:mV i16 current_battery:cA"},
{182, "AHRS3",
 "f32 roll:rad pitch:rad yaw:rad altitude:m i32 lat:degE7 lng:degE7 f32 v1 v2 "
 "v3 v4"},
{193, "EKF_STATUS_REPORT",
 "f32 velocity_variance pos_horiz_variance pos_vert_variance compass_variance "
 "terrain_alt_variance u16 flags | f32 airspeed_variance"},
{225, "EFI_STATUS",
 "f32 ecu_index rpm fuel_consumed:cm^3 fuel_flow:cm^3/min engine_load:% "
 "throttle_position:% spark_dwell_time:ms barometric_pressure:kPa "
 "intake_manifold_pressure:kPa intake_manifold_temperature:degC "
 "cylinder_head_temperature:degC ignition_timing:deg injection_time:ms "
 "exhaust_gas_temperature:degC throttle_out:% pt_compensation u8 health | f32 "
 "ignition_voltage:V fuel_pressure:kPa"},
{226, "RPM",
 "f32 rpm1 rpm2"},
{230, "ESTIMATOR_STATUS",
 "u64 time_usec:us f32 vel_ratio pos_horiz_ratio pos_vert_ratio mag_ratio "
 "hagl_ratio tas_ratio pos_horiz_accuracy:m pos_vert_accuracy:m u16 flags"},
{231, "WIND_COV",
 "u64 time_usec:us f32 wind_x:m/s wind_y:m/s wind_z:m/s var_horiz:m/s "
 "var_vert:m/s wind_alt:m horiz_accuracy:m/s vert_accuracy:m/s"},
{241, "VIBRATION",
 "u64 time_usec:us f32 vibration_x vibration_y vibration_z u32 clipping_0 "
 "clipping_1 clipping_2"},
{242, "HOME_POSITION",
 "i32 latitude:degE7 longitude:degE7 altitude:mm f32 x:m y:m z:m q[4] "
 "approach_x:m approach_y:m approach_z:m | u64 time_usec:us"},
{245, "EXTENDED_SYS_STATE",
 "u8 vtol_state landed_state"},
{251, "NAMED_VALUE_FLOAT",
 "u32 time_boot_ms:ms f32 value c8 *name[10]"},
{252, "NAMED_VALUE_INT",
 "u32 time_boot_ms:ms i32 value c8 *name[10]"},
{253, "STATUSTEXT",
 "u8 severity c8 text[50] | u16 id u8 chunk_seq"},
{331, "ODOMETRY",
 "u64 time_usec:us f32 x:m y:m z:m q[4] vx:m/s vy:m/s vz:m/s rollspeed:rad/s "
 "pitchspeed:rad/s yawspeed:rad/s pose_covariance[21] velocity_covariance[21] "
 "u8 frame_id child_frame_id | reset_counter estimator_type i8 quality:%"},
{371, "FUEL_STATUS",
 "f32 maximum_fuel consumed_fuel remaining_fuel flow_rate temperature:K u32 "
 "fuel_type u8 *id percent_remaining:%"},
{373, "GENERATOR_STATUS",
 "u64 status f32 battery_current:A load_current:A power_generated:W "
 "bus_voltage:V bat_current_setpoint:A u32 runtime:s i32 "
 "time_until_maintenance:s u16 generator_speed:rpm i16 "
 "rectifier_temperature:degC generator_temperature:degC"},
{375, "ACTUATOR_OUTPUT_STATUS",
 "u64 time_usec:us u32 active f32 actuator[32]"},
{436, "CURRENT_MODE",
 "u32 custom_mode intended_custom_mode u8 standard_mode"},
{11020, "AOA_SSA",
 "u64 time_usec:us f32 AOA:deg SSA:deg"},
{11030, "ESC_TELEMETRY_1_TO_4",
 "u16 voltage[4]:cV current[4]:cA totalcurrent[4]:mAh rpm[4]:rpm count[4] u8 "
 "temperature[4]:degC"},
{11031, "ESC_TELEMETRY_5_TO_8",
 "u16 voltage[4]:cV current[4]:cA totalcurrent[4]:mAh rpm[4]:rpm count[4] u8 "
 "temperature[4]:degC"},
