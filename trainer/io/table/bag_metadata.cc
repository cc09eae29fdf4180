#include "trainer/io/table/bag_metadata.h"

#include <yaml.h>

#include "trainer/core/base/text.h"

namespace reachmon::trainer {

std::vector<std::string> ListedBagFiles(absl::string_view metadata) {
  yaml_parser_t parser;
  if (metadata.empty() || yaml_parser_initialize(&parser) == 0) return {};
  yaml_parser_set_input_string(
      &parser, reinterpret_cast<const unsigned char*>(metadata.data()),
      metadata.size());
  std::vector<std::string> files;
  bool in_list = false;
  yaml_event_type_t type = YAML_NO_EVENT;
  for (yaml_event_t event; yaml_parser_parse(&parser, &event) != 0;) {
    type = event.type;
    const std::string text =
        type == YAML_SCALAR_EVENT
            ? reinterpret_cast<const char*>(event.data.scalar.value)
            : "";
    yaml_event_delete(&event);
    if (in_list && !text.empty()) files.emplace_back(WithoutFolder(text));
    if (type == YAML_STREAM_END_EVENT ||
        (in_list && type == YAML_SEQUENCE_END_EVENT))
      break;
    in_list = in_list || text == "relative_file_paths";
  }
  yaml_parser_delete(&parser);
  if (type != YAML_SEQUENCE_END_EVENT) files.clear();
  return files;
}

}  // namespace reachmon::trainer
