// What release 1's public types could be relied on to be.
#include <algorithm>
#include <type_traits>
#include <vector>

#include "reachmon/monitor.h"

namespace {

using reachmon::Decision;

// So firmware could put one in a queue of its RTOS.
static_assert(std::is_trivially_copyable_v<Decision> &&
              std::is_standard_layout_v<Decision> &&
              std::is_aggregate_v<Decision> &&
              std::is_nothrow_default_constructible_v<Decision> &&
              std::is_nothrow_copy_assignable_v<Decision>);

float Last(const absl::Span<const float>& span) { return span.back(); }

bool AnInputServesAsASpan() {
  const std::vector<float> numbers = {1, 2, 3};
  Decision decision = {{}, {numbers.data(), 3}, -1, true};
  const absl::Span<const float> span = decision.input;
  absl::Span<const float> assigned;
  assigned = decision.input;
  const auto& input = decision.input;
  const Decision copy = decision;
  const bool reads =
      span.data() == numbers.data() && assigned == span && input == span &&
      span == input && input == numbers && numbers == input &&
      !(input != copy.input) && !(input < copy.input) && input >= numbers &&
      Last(input) == 3 && input.size() == 3 && input.length() == 3 &&
      input[1] == 2 && input.at(1) == 2 && input.front() == 1 &&
      input.back() == 3 && *input.rbegin() == 3 &&
      input.cend() - input.cbegin() == 3 && input.subspan(1).size() == 2 &&
      input.first(1)[0] == 1 && input.last(1)[0] == 3 &&
      absl::MakeConstSpan(input).size() == 3 &&
      std::equal(input.begin(), input.end(), numbers.begin());
  decision.input = span.first(2);
  decision.input.remove_prefix(1);
  const bool shrinks = input.size() == 1 && input[0] == 2;
  decision.input = numbers;
  decision.input.remove_suffix(1);
  const bool takes_a_vector = input.back() == 2;
  decision.input = {};
  return reads && shrinks && takes_a_vector && input.empty();
}

}  // namespace

int main() { return AnInputServesAsASpan() ? 0 : 1; }
