#include "trainer/io/mat/matio_library.h"

#include <dlfcn.h>

#include <type_traits>

#include "absl/strings/str_cat.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<MatioLibrary> Bind() {
  void* const handle = dlopen(REACHMON_MATIO_SONAME, RTLD_NOW);
  const auto bind = [&](auto& function, const char* name) {
    using Function = std::remove_reference_t<decltype(function)>;
    function = reinterpret_cast<Function>(dlsym(handle, name));
    return function != nullptr;
  };
  MatioLibrary matio = {};
  if (handle != nullptr && bind(matio.set_log, "Mat_LogInitFunc") &&
      bind(matio.open, "Mat_Open") && bind(matio.close, "Mat_Close") &&
      bind(matio.version, "Mat_GetVersion") &&
      bind(matio.next_variable, "Mat_VarReadNextInfo") &&
      bind(matio.free_variable, "Mat_VarFree") &&
      bind(matio.field_count, "Mat_VarGetNumberOfFields") &&
      bind(matio.field_names, "Mat_VarGetStructFieldnames") &&
      bind(matio.field, "Mat_VarGetStructFieldByIndex") &&
      bind(matio.read_slab, "Mat_VarReadData") &&
      bind(matio.read_linear, "Mat_VarReadDataLinear")) {
    return matio;
  }
  return absl::UnavailableError(absl::StrCat(
      "MATLAB files need the matio library; install it (", dlerror(), ")"));
}

}  // namespace

absl::StatusOr<const MatioLibrary*> MatioLibrary::Load() {
  static const auto& library = *new absl::StatusOr<MatioLibrary>(Bind());
  if (!library.ok()) return library.status();
  return &*library;
}

}  // namespace reachmon::trainer
