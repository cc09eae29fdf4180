#include "companion/mavlink/messages.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>
#include <utility>

#include "companion/mavlink/crc.h"

namespace reachmon::mavlink {
namespace {

constexpr struct {
  uint32_t id;
  std::string_view name;
  std::string_view fields;
} kDescribed[] = {
#include "companion/mavlink/described.inc"
};

constexpr struct {
  uint32_t id;
  std::string_view name;
  uint8_t crc_extra;
} kNamed[] = {
#include "companion/mavlink/named.inc"
};

// Removes the text up to the first `mark`, and that too.
std::string_view CutAt(char mark, std::string_view& text) {
  const std::string_view head = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(head.size() + 1, text.size()));
  return head;
}

size_t LeadingNumber(std::string_view text) {
  size_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

// As the checksum of a layout spells it. Empty if `word` is no type.
std::string_view TypeName(std::string_view word) {
  constexpr std::string_view kTypes[][2] = {
      {"u8", "uint8_t"},   {"u16", "uint16_t"}, {"u32", "uint32_t"},
      {"u64", "uint64_t"}, {"i8", "int8_t"},    {"i16", "int16_t"},
      {"i32", "int32_t"},  {"f32", "float"},    {"c8", "char"}};
  for (const auto& [brief, name] : kTypes) {
    if (word == brief) return name;
  }
  return {};
}

void AddFields(Field field, size_t count, Definition& definition) {
  if (field.kind == Field::kText) field.bytes = std::exchange(count, 0);
  const std::string name = field.name;
  for (size_t i = 0; i < std::max<size_t>(count, 1); ++i) {
    if (count != 0) field.name = name + "[" + std::to_string(i) + "]";
    field.offset = definition.bytes;
    definition.bytes += field.bytes;
    definition.fields.push_back(field);
  }
}

Definition Describe(uint32_t id, std::string_view name,
                    std::string_view words) {
  Definition definition = {id, name};
  Crc layout;
  layout.Add(name).Add(" ");
  bool extended = false;
  for (std::string_view type; !words.empty();) {
    std::string_view word = CutAt(' ', words);
    extended = extended || word == "|";
    if (!TypeName(word).empty()) type = word;
    if (word == "|" || word == type) continue;
    if (word[0] == '*') {
      word.remove_prefix(1);
      definition.instance = static_cast<int>(definition.fields.size());
    }
    std::string_view brackets = CutAt(':', word);
    const std::string_view field = CutAt('[', brackets);
    const size_t count = LeadingNumber(brackets);
    AddFields({std::string(field), word, static_cast<Field::Kind>(type[0]), 0,
               LeadingNumber(type.substr(1)) / 8},
              count, definition);
    if (extended) continue;
    definition.base_bytes = definition.bytes;
    layout.Add(TypeName(type)).Add(" ").Add(field).Add(" ");
    if (count != 0) layout.Add(static_cast<uint8_t>(count));
  }
  definition.crc_extra = layout.value() ^ (layout.value() >> 8);
  return definition;
}

const std::map<uint32_t, Definition>& Definitions() {
  static const auto& all = *[] {
    auto* made = new std::map<uint32_t, Definition>;
    for (const auto& [id, name, fields] : kDescribed)
      (*made)[id] = Describe(id, name, fields);
    for (const auto& [id, name, crc_extra] : kNamed)
      (*made)[id] = {id, name, crc_extra};
    return made;
  }();
  return all;
}

bool SameLetters(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](unsigned char x, unsigned char y) {
                      return std::tolower(x) == std::tolower(y);
                    });
}

}  // namespace

const Field* Definition::Find(std::string_view field) const {
  for (const Field& known : fields) {
    if (SameLetters(known.name, field)) return &known;
  }
  return nullptr;
}

const Definition* FindDefinition(uint32_t id) {
  const auto found = Definitions().find(id);
  return found == Definitions().end() ? nullptr : &found->second;
}

std::string StreamName(const Definition& definition,
                       std::string_view instance) {
  std::string name(definition.name);
  if (instance.empty() || instance == "0") return name;
  return name.append("[").append(instance).append("]");
}

std::optional<Column> FindColumn(std::string_view name) {
  const size_t dot = name.rfind('.');
  if (dot == std::string_view::npos) return std::nullopt;
  std::string_view brackets = name.substr(0, dot);
  const std::string_view message = CutAt('[', brackets);
  const std::string_view instance = CutAt(']', brackets);
  // A colon is the mark of another sender.
  if (!brackets.empty() || instance.find(':') != std::string_view::npos)
    return std::nullopt;
  for (const auto& [id, definition] : Definitions()) {
    if (!SameLetters(definition.name, message)) continue;
    const Field* field = definition.Find(name.substr(dot + 1));
    if (field == nullptr || field->kind == Field::kText ||
        (definition.instance < 0 && !instance.empty()))
      break;
    return Column{StreamName(definition, instance), &definition, field};
  }
  return std::nullopt;
}

}  // namespace reachmon::mavlink
