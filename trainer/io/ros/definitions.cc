#include "trainer/io/ros/definitions.h"

#include <cstdlib>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

// As in ROS 2 Humble, the last release whose .db3 files lack definitions. Each
// part is a type, and the members that have it.
constexpr std::pair<absl::string_view, absl::string_view> kCommonTypes[] = {
    {"builtin_interfaces/Time", "int32 sec; uint32 nanosec"},
    {"builtin_interfaces/Duration", "int32 sec; uint32 nanosec"},
    {"std_msgs/Header", "time stamp; string frame_id"},
    {"std_msgs/Empty", ""},
    {"std_msgs/String", "string data"},
    {"std_msgs/ColorRGBA", "float32 r g b a"},
    {"std_msgs/MultiArrayDimension", "string label; uint32 size stride"},
    {"std_msgs/MultiArrayLayout",
     "MultiArrayDimension[] dim; uint32 data_offset"},
    {"geometry_msgs/Vector3", "float64 x y z"},
    {"geometry_msgs/Point", "float64 x y z"},
    {"geometry_msgs/Point32", "float32 x y z"},
    {"geometry_msgs/Quaternion", "float64 x y z w"},
    {"geometry_msgs/Pose", "Point position; Quaternion orientation"},
    {"geometry_msgs/Pose2D", "float64 x y theta"},
    {"geometry_msgs/PoseArray", "Header header; Pose[] poses"},
    {"geometry_msgs/Twist", "Vector3 linear angular"},
    {"geometry_msgs/Accel", "Vector3 linear angular"},
    {"geometry_msgs/Wrench", "Vector3 force torque"},
    {"geometry_msgs/Transform", "Vector3 translation; Quaternion rotation"},
    {"geometry_msgs/Polygon", "Point32[] points"},
    {"geometry_msgs/Inertia",
     "float64 m; Vector3 com; float64 ixx ixy ixz iyy iyz izz"},
    {"geometry_msgs/PoseWithCovariance", "Pose pose; float64[36] covariance"},
    {"geometry_msgs/TwistWithCovariance",
     "Twist twist; float64[36] covariance"},
    {"geometry_msgs/AccelWithCovariance",
     "Accel accel; float64[36] covariance"},
    {"geometry_msgs/TransformStamped",
     "Header header; string child_frame_id; Transform transform"},
    {"geometry_msgs/Vector3Stamped", "Header header; Vector3 vector"},
    {"geometry_msgs/PointStamped", "Header header; Point point"},
    {"geometry_msgs/QuaternionStamped", "Header header; Quaternion quaternion"},
    {"geometry_msgs/PoseStamped", "Header header; Pose pose"},
    {"geometry_msgs/TwistStamped", "Header header; Twist twist"},
    {"geometry_msgs/AccelStamped", "Header header; Accel accel"},
    {"geometry_msgs/WrenchStamped", "Header header; Wrench wrench"},
    {"geometry_msgs/PolygonStamped", "Header header; Polygon polygon"},
    {"geometry_msgs/InertiaStamped", "Header header; Inertia inertia"},
    {"geometry_msgs/PoseWithCovarianceStamped",
     "Header header; PoseWithCovariance pose"},
    {"geometry_msgs/TwistWithCovarianceStamped",
     "Header header; TwistWithCovariance twist"},
    {"geometry_msgs/AccelWithCovarianceStamped",
     "Header header; AccelWithCovariance accel"},
    {"nav_msgs/Odometry",
     "Header header; string child_frame_id; geometry_msgs/PoseWithCovariance "
     "pose; geometry_msgs/TwistWithCovariance twist"},
    {"nav_msgs/Path", "Header header; geometry_msgs/PoseStamped[] poses"},
    {"nav_msgs/MapMetaData",
     "time map_load_time; float32 resolution; uint32 width height; "
     "geometry_msgs/Pose origin"},
    {"nav_msgs/OccupancyGrid", "Header header; MapMetaData info; int8[] data"},
    {"nav_msgs/GridCells",
     "Header header; float32 cell_width cell_height; geometry_msgs/Point[] "
     "cells"},
    {"sensor_msgs/Imu",
     "Header header; geometry_msgs/Quaternion orientation; float64[9] "
     "orientation_covariance; geometry_msgs/Vector3 angular_velocity; "
     "float64[9] angular_velocity_covariance; geometry_msgs/Vector3 "
     "linear_acceleration; float64[9] linear_acceleration_covariance"},
    {"sensor_msgs/MagneticField",
     "Header header; geometry_msgs/Vector3 magnetic_field; float64[9] "
     "magnetic_field_covariance"},
    {"sensor_msgs/NavSatStatus", "int8 status; uint16 service"},
    {"sensor_msgs/NavSatFix",
     "Header header; NavSatStatus status; float64 latitude longitude altitude; "
     "float64[9] position_covariance; uint8 position_covariance_type"},
    {"sensor_msgs/JointState",
     "Header header; string[] name; float64[] position velocity effort"},
    {"sensor_msgs/MultiDOFJointState",
     "Header header; string[] joint_names; geometry_msgs/Transform[] "
     "transforms; geometry_msgs/Twist[] twist; geometry_msgs/Wrench[] wrench"},
    {"sensor_msgs/BatteryState",
     "Header header; float32 voltage temperature current charge capacity "
     "design_capacity percentage; uint8 power_supply_status "
     "power_supply_health power_supply_technology; bool present; float32[] "
     "cell_voltage cell_temperature; string location serial_number"},
    {"sensor_msgs/Range",
     "Header header; uint8 radiation_type; float32 field_of_view min_range "
     "max_range range"},
    {"sensor_msgs/FluidPressure",
     "Header header; float64 fluid_pressure variance"},
    {"sensor_msgs/Temperature", "Header header; float64 temperature variance"},
    {"sensor_msgs/RelativeHumidity",
     "Header header; float64 relative_humidity variance"},
    {"sensor_msgs/Illuminance", "Header header; float64 illuminance variance"},
    {"sensor_msgs/TimeReference",
     "Header header; time time_ref; string source"},
    {"sensor_msgs/Joy", "Header header; float32[] axes; int32[] buttons"},
    {"sensor_msgs/JoyFeedback", "uint8 type id; float32 intensity"},
    {"sensor_msgs/JoyFeedbackArray", "JoyFeedback[] array"},
    {"sensor_msgs/LaserScan",
     "Header header; float32 angle_min angle_max angle_increment "
     "time_increment scan_time range_min range_max; float32[] ranges "
     "intensities"},
    {"sensor_msgs/LaserEcho", "float32[] echoes"},
    {"sensor_msgs/MultiEchoLaserScan",
     "Header header; float32 angle_min angle_max angle_increment "
     "time_increment scan_time range_min range_max; LaserEcho[] ranges "
     "intensities"},
    {"sensor_msgs/Image",
     "Header header; uint32 height width; string encoding; uint8 is_bigendian; "
     "uint32 step; uint8[] data"},
    {"sensor_msgs/CompressedImage",
     "Header header; string format; uint8[] data"},
    {"sensor_msgs/RegionOfInterest",
     "uint32 x_offset y_offset height width; bool do_rectify"},
    {"sensor_msgs/CameraInfo",
     "Header header; uint32 height width; string distortion_model; float64[] "
     "d; float64[9] k r; float64[12] p; uint32 binning_x binning_y; "
     "RegionOfInterest roi"},
    {"sensor_msgs/ChannelFloat32", "string name; float32[] values"},
    {"sensor_msgs/PointCloud",
     "Header header; geometry_msgs/Point32[] points; ChannelFloat32[] "
     "channels"},
    {"sensor_msgs/PointField",
     "string name; uint32 offset; uint8 datatype; uint32 count"},
    {"sensor_msgs/PointCloud2",
     "Header header; uint32 height width; PointField[] fields; bool "
     "is_bigendian; uint32 point_step row_step; uint8[] data; bool is_dense"},
    {"tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"},
};

std::optional<std::string> CommonType(absl::string_view type) {
  for (const auto& [name, parts] : kCommonTypes) {
    if (name != type) continue;
    std::string text;
    for (const absl::string_view part : absl::StrSplit(parts, "; ")) {
      const std::vector<absl::string_view> words = absl::StrSplit(part, ' ');
      for (size_t i = 1; i < words.size(); ++i)
        absl::StrAppend(&text, words[0] == "Header" ? "std_msgs/" : "",
                        words[0], " ", words[i], "\n");
    }
    return text;
  }
  // The rest of std_msgs are numbers, such as Float32, and arrays of them.
  if (!absl::ConsumePrefix(&type, "std_msgs/")) return std::nullopt;
  const bool is_array = absl::ConsumeSuffix(&type, "MultiArray");
  return absl::StrCat(is_array ? "MultiArrayLayout layout\n" : "",
                      absl::AsciiStrToLower(type), is_array ? "[]" : "",
                      " data");
}

std::optional<std::string> FirstFile(const std::vector<std::string>& folders,
                                     const std::vector<std::string>& names) {
  for (const std::string& folder : folders) {
    for (const std::string& name : names) {
      absl::StatusOr<std::string> text = ReadFile(
          absl::StrCat(folder, "/", name, ".msg"), kMaxDefinitionBytes);
      if (text.ok()) return *std::move(text);
    }
  }
  return std::nullopt;
}

}  // namespace

DefinitionFinder DefinitionsNear(const std::string& folder) {
  std::vector<std::string> folders = {folder};
  for (const char* variable : {"REACHMON_MSG_PATH", "AMENT_PREFIX_PATH"}) {
    for (const absl::string_view entry :
         absl::StrSplit(absl::NullSafeStringView(std::getenv(variable)), ':',
                        absl::SkipEmpty())) {
      folders.emplace_back(entry);
    }
  }
  return [folders](const std::string& type) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(type, '/');
    const auto& [package, name] = parts;
    const std::string in_package = absl::StrCat(package, "/msg/", name);
    // A file without its package's name must not stand in for a common type,
    // and neither should that of a newer ROS.
    std::optional<std::string> text = FirstFile(folders, {in_package});
    if (!text) text = CommonType(type);
    if (!text)
      text = FirstFile(folders, {name, "msg/" + name, "share/" + in_package});
    return text;
  };
}

}  // namespace reachmon::trainer
