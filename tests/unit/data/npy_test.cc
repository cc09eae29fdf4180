#include "tests/unit/data/reading.h"
#include "trainer/io/npy/npy_array.h"

namespace reachmon::trainer {
namespace {

using namespace std::string_literals;

using NpyTable = Reading;

std::string Npy(absl::string_view type, absl::string_view shape,
                absl::string_view data, bool fortran = false,
                char version = 1) {
  const std::string header = absl::StrCat(
      "{'descr': '", type, "', 'fortran_order': ", fortran ? "True" : "False",
      ", 'shape': (", shape, "), }\n");
  const std::string size = Bytes({static_cast<uint32_t>(header.size())});
  return absl::StrCat("\x93NUMPY"s + version + '\0',
                      size.substr(0, version == 1 ? 2 : 4), header, data);
}

TEST_F(NpyTable, EveryVersionOrderAndTypeGivesTheSameRows) {
  const std::string forms[] = {
      Npy("<f8", "3, 2", Bytes<double>({1, -2, 3, 4, 5, 6})),
      Npy(">f8", "3, 2", Bytes<double>({1, 3, 5, -2, 4, 6}, true), true, 2),
      Npy("<f4", "3L, 2L", Bytes<float>({1, 3, 5, -2, 4, 6}), true, 3),
      Npy(">f4", "3, 2", Bytes<float>({1, -2, 3, 4, 5, 6}, true)),
      Npy("<f2", "3, 2",
          Bytes<uint16_t>({0x3C00, 0xC000, 0x4200, 0x4400, 0x4500, 0x4600})),
      Npy("|i1", "3, 2", Bytes<int8_t>({1, -2, 3, 4, 5, 6})),
      Npy(">i2", "3, 2", Bytes<int16_t>({1, -2, 3, 4, 5, 6}, true)),
      Npy("<i8", "3, 2", Bytes<int64_t>({1, -2, 3, 4, 5, 6}))};
  for (const std::string& form : forms)
    EXPECT_EQ(Read(form, {"0", "1"}), "1 -2|3 4|5 6");
  EXPECT_EQ(Read(Npy("<u4", "2,", Bytes<uint32_t>({4'000'000'000, 7})), {"0"}),
            "4000000000|7");
}

TEST_F(NpyTable, PiecesOfAFortranArrayAreTransposed) {
  constexpr int kColumns = 150;
  for (const int rows : {5, 2'000}) {
    std::string data;
    for (int i = 0; i < rows * kColumns; ++i)
      data += Bytes({1000 * (i % rows) + i / rows});
    const auto array = NpyArray::Open(workspace_.Write(
        "data", Npy("<i4", absl::StrCat(rows, ", ", kColumns), data, true)));
    ASSERT_OK(array);
    std::vector<float> values(2 * kColumns);
    ASSERT_OK(array->ReadRows(3, 2, values.data()));
    for (int i = 0; i < kColumns; ++i)
      EXPECT_EQ(values[kColumns + i], 4000 + i);
    ASSERT_OK(array->ReadPiece(2, 70, 80, values.data()));
    for (int i = 0; i < 80; ++i) EXPECT_EQ(values[i], 2070 + i);
  }
}

TEST_F(NpyTable, WhatIsNotAWholeTableOfNumbersIsRefused) {
  EXPECT_HAS(Read(Npy("|O", "1, 2", "pickle")), "pickled");
  EXPECT_HAS(Read(Npy("<c16", "1, 1", "")), "not a real number");
  EXPECT_HAS(Read(Npy("|u1", "1, 1, 1", "a")), "3 dimensions");
  EXPECT_HAS(Read(Npy("<f8", "9000000000000000000, 4", "")), "cut off");
  EXPECT_HAS(Read(Npy("<f8", "0, 9000000000000", "")), "limit");
  EXPECT_HAS(Read(Npy("|u1", "1, 2", "abc")), "follow the end");
  EXPECT_HAS(Read(Npy("|u1", "-1, 2", "ab")), "damaged");
}

TEST_F(NpyTable, TheArraysOfAnArchiveAreColumns) {
  EXPECT_EQ(Read(Written("packed/plain.npz")), "1 2|3 4");
  EXPECT_EQ(Read(Written("packed/unnamed.npz"), {"0", "1"}), "1 2|3 4");
  std::string archive = Written("packed/matrix.npz");
  EXPECT_EQ(Read(archive, {"p[1]", "p[0]"}), "2 1|4 3");
  EXPECT_HAS(Read(archive, {"p[0]", "other"}), "\"other\" has 3 values");
  EXPECT_HAS(Read(archive.substr(0, archive.size() - 30)), "cut off");
}

}  // namespace
}  // namespace reachmon::trainer
