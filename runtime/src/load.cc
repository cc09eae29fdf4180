// The loader, as one unit, so that the files of this folder are a whole build.
// clang-format off
#include "../load/wire.cc"
#include "../load/checksum.cc"
#include "../load/arena.cc"
#include "../load/precision.cc"
#include "../load/sets.cc"
#include "../load/frame.cc"
#include "../load/model.cc"
#include "../load/formulas.cc"
// clang-format on
