// Prints runtime/load/fields.h. That file is kept in the tree, because the
// runtime builds without protoc.
#include <cstdio>
#include <string>

#include "schema/model.pb.h"

namespace {

using google::protobuf::Descriptor;

// "InputLaw" as "input_law".
std::string SnakeCase(const std::string& name) {
  std::string snake;
  for (const char c : name) {
    if (std::isupper(c) != 0 && !snake.empty()) snake += '_';
    snake += static_cast<char>(std::tolower(c));
  }
  return snake;
}

void Print(const Descriptor& message) {
  std::printf("\nnamespace %s_field {\nenum : uint32_t {\n",
              SnakeCase(message.name()).c_str());
  for (int i = 0; i < message.field_count(); ++i) {
    std::string name = message.field(i)->camelcase_name();
    name[0] = static_cast<char>(std::toupper(name[0]));
    std::printf("  k%s = %d,\n", name.c_str(), message.field(i)->number());
  }
  std::printf("};\n}\n");
  for (int i = 0; i < message.nested_type_count(); ++i)
    Print(*message.nested_type(i));
}

}  // namespace

int main() {
  std::printf(
      "// The field numbers of schema/model.proto. Do not edit; run\n"
      "// `cmake --build build --target fields`.\n"
      "#pragma once\n\n#include <cstdint>\n\n// clang-format off\n"
      "namespace reachmon::internal {\n");
  const auto& file = *reachmon::schema::Model::descriptor()->file();
  for (int i = 0; i < file.message_type_count(); ++i)
    Print(*file.message_type(i));
  std::printf("\n}  // namespace reachmon::internal\n// clang-format on\n");
}
