#include "trainer/io/table/table.h"

#include <matio.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/limits.h"

namespace reachmon::trainer {
namespace {

using namespace std::string_literals;

class Reading : public testing::Test {
 protected:
  // The rows as "1 2|3 4", with ! before a row that follows a break; or the
  // error's message.
  std::string ReadPath(const std::string& path,
                       const std::vector<std::string>& names,
                       Field::Kind kind = Field::kNumber) {
    reporter_ = std::make_unique<Reporter>();
    const absl::StatusOr<std::string> rows = Rows(path, names, kind);
    return rows.ok() ? *rows : std::string(rows.status().message());
  }
  std::string Read(absl::string_view bytes,
                   const std::vector<std::string>& names = {"x", "y"},
                   Field::Kind kind = Field::kNumber) {
    return ReadPath(workspace_.Write("data", bytes), names, kind);
  }
  std::string Warnings() const {
    return absl::StrJoin(reporter_->warnings(), "\n");
  }

  test::Workspace workspace_;

 private:
  absl::StatusOr<std::string> Rows(const std::string& path,
                                   const std::vector<std::string>& names,
                                   Field::Kind kind) {
    ASSIGN_OR_RETURN(const auto table, OpenTable(path, {names}, *reporter_));
    ColumnFinder finder(*table);
    std::vector<Field> fields;
    for (const std::string& name : names) {
      ASSIGN_OR_RETURN(const int column, finder.Find(name));
      fields.push_back({column, kind});
    }
    RETURN_IF_ERROR(table->Select(fields));
    std::vector<std::string> rows;
    std::vector<double> row(fields.size());
    while (true) {
      ASSIGN_OR_RETURN(const bool more, table->Next(row.data()));
      if (!more) return absl::StrJoin(rows, "|");
      rows.push_back(
          (table->AfterBreak() ? "!" : "") +
          absl::StrJoin(row, " ", [](std::string* out, double value) {
            absl::StrAppendFormat(out, "%.13g", value);
          }));
    }
  }

  std::unique_ptr<Reporter> reporter_;
};

using TextTable = Reading;

std::string Utf16(absl::string_view ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? "\0"s + c : c + "\0"s;
  return wide;
}

TEST_F(TextTable, EveryUsualFormGivesTheSameRows) {
  const std::string clean = "x,y\n0.625,-2\n3,4.5\n";
  const std::string forms[] = {
      clean,
      "\xEF\xBB\xBF" + clean,
      "\xFF\xFE" + Utf16("x\ty\r\n0.625\t-2\r\n3\t4.5\r\n", false),
      "\xFE\xFF" + Utf16(clean, true),
      Utf16(clean, false),
      "x [\xB5m],y,H\xF6he\n0.625,-2,\xE4\n3,4.5,b\n",
      "x,y\r0.625,-2\r3,4.5\r",
      "x,y\r\r\n0.625,-2\n3,4.5",
      "x;y\n0,625;-2\n3;4,5\n",
      "x\ty\n0,625\t-2\n3\t4,5\n",
      "x|y\n0.625|-2\n3|4.5\n",
      "x y\n0,625 -2\n3 4,5\n",
      "      x [m]   y [m/s]\n  0.625     -2\n      3    4.5  \n",
      "the mode  x      y\nin hover  0.625  -2\nlanding   3      4.5\n",
      "\"x\",\"y\"\n\"0,625\",\"-2\"\n\"3\",\"4,5\"\n",
      "note,x,y\n\"a, \"\"b\"\"\nc\",0.625,-2\n5\" wide,3,4.5\n",
      "Flight 7, \"indoors\n\nrate,100\n# x and y are in metres\n" + clean,
      "Report;;\nRate;100;\n;;\nx;y;\n0,625;-2;\n3;4,5;\n;;\n",
      "sep=;\nx;y\n0.625;-2\n3;4.5\n",
      "# y,x\n# x,y\n0.625,-2\n# it's \"late\n3,4.5\n# end\n",
      "%x y\n6.25e-1 -2\n3 4.5\n",
      "y(m/s), X [m] \n-2, +6.25E-01\n4.5 ,3.\n",
      "x,y\nm,m/s\n0.625,\u22122\n3,0.45D+01\n",
      ",x,y\n0,0.625,-2\n1,3,4.5\n",
      "       x    y\n0  0.625 -2.0\n1  3.000  4.5\n",
      "\"x\",\"y\"\n\"1\",0.625,-2\n\"2\",3,4.5\n",
      "run,x,y\n#1,0.625,-2\n#2,3,4.5\n",
      "\nx,y\n\n0.625,-2,\n  \n3,4.5,\n,\n\n",
      clean + "\0\0\0\0"s,
  };
  for (const std::string& form : forms) {
    EXPECT_EQ(Read(form), "0.625 -2|3 4.5") << form;
  }
}

TEST_F(TextTable, RowsSurviveEveryBufferBoundary) {
  std::string text = "x,note,y\r\n";
  std::vector<std::string> rows;
  for (int i = 0; i < 60'000; ++i) {
    absl::StrAppend(&text, i, ",\"a\r\n\"\"b\",", -i, "\r\n");
    rows.push_back(absl::StrCat(i, " ", -i));
  }
  EXPECT_TRUE(Read(text) == absl::StrJoin(rows, "|"));
  EXPECT_TRUE(Read("\xFF\xFE" + Utf16(text, false)) ==
              absl::StrJoin(rows, "|"));
  EXPECT_HAS(Read(text + "oops,,1\r\n"), "line 120002");
}

TEST_F(TextTable, MissingValuesKeepTheirRows) {
  EXPECT_EQ(Read("x,y\n,1\n#N/A,NA\n,\n-inf,null\n1,2\n"),
            "nan 1|nan nan|nan nan|-inf nan|1 2");
  EXPECT_EQ(Read("x\n1\n\"\"\n2\n", {"x"}), "1|nan|2");
  EXPECT_EQ(Read("x\n1\n\n2\n", {"x"}), "1|2");
  EXPECT_HAS(Warnings(), "line 3");
}

TEST_F(TextTable, SeparatorsOfThousandsAreReadOnlyWhereTheyAreCertain) {
  EXPECT_EQ(Read("x;y\n1.234,5;1,234\n"), "1234.5 1.234");
  EXPECT_EQ(Read("x,y\n\"1,234.5\",1.234\n"), "1234.5 1.234");
  EXPECT_HAS(Read("x;y\n1,234;2\n"),
             "line 2: \"1,234\" in column \"x\" is ambiguous");
  EXPECT_HAS(Read("x;y\n0,5;2\n1.234;2\n"), "line 3: \"1.234\"");
}

TEST_F(TextTable, FaultsNameTheLineAndTheCause) {
  const std::pair<std::string, const char*> faults[] = {
      {"", "empty"},
      {"1,2\n3,4\n", "no header"},
      {"x,y\n1,2\n3\n4,5\n", "line 3: the row has 1 cell"},
      {"x,y\n1,5,2,5\n", "decimal comma"},
      {"x,y\n0,1,5\n1,2,5\n", "line 2: the row has 3 cells"},
      {"x y z\n1 2 3\n1   3\n", "line 3"},
      {"x,y\n1,2 m\n", "line 2: \"2 m\" in column \"y\" is not a number"},
      {"x,y\n1,--2\n", "not a number"},
      {"x,y\n1,\"2\n3,4\n", "line 2: a quote is not closed"},
      {"x,y\n1,2\ny,x\n3,4\n", "line 3"},
      {"x,y,x\n1,2,3\n", "could be column 1"},
      {"x [m],x [ft],y\n1,2,3\n", "could be column 1"},
      {"x,field.y\n1,2\n", "did you mean \"field.y\""},
      {"x,y[0]\n1,2\n", "no column \"y\""},
      {"PK\x03\x04", ".xlsx"},
      {"x,y\n" + std::string(kMaxLineBytes + 9, '1'),
       "line 2: the line is longer"},
      {"x,y" + std::string(kMaxNamedColumns, ',') + "\n1,2\n",
       "limit is 100000"},
  };
  for (const auto& [text, message] : faults) EXPECT_HAS(Read(text), message);
  EXPECT_HAS(Read("pitch,rol\n1,2\n", {"pitch", "roll"}),
             "did you mean \"rol\"");
  EXPECT_HAS(Read("v,w\n1,2\n", {"v", "V"}), "both");
}

TEST_F(TextTable, ALastLineThatIsCutOffIsLeftOutWithAWarning) {
  std::string text = "x,y\n";
  for (int i = 0; i < 20; ++i) text += "1.000,-2.500\n";
  const std::string whole = Read(text);
  const std::string last = "3.000,-4.125";
  for (size_t size = 1; size < last.size(); ++size) {
    EXPECT_EQ(Read(text + last.substr(0, size)), whole) << size;
    EXPECT_HAS(Warnings(), "line 22: the last line is cut off");
  }
  EXPECT_EQ(Read(text + last), whole + "|3 -4.125");
  EXPECT_EQ(Warnings(), "");
  EXPECT_EQ(Read("x,y\n1,2.25\n3,4.5"), "1 2.25|3 4.5");
  EXPECT_HAS(Warnings(), "may be cut off");
  EXPECT_EQ(Read("x,y\n1,12\n2,1", {"x", "y"}, Field::kLabel), "1 12");
}

TEST_F(TextTable, ARepeatedHeaderOrARowCommentedOutIsABreak) {
  EXPECT_EQ(Read("x,y\n1,2\nx,y\n3,4\n#5,6\n7,8\n# note\n9,0\n"),
            "1 2|!3 4|!7 8|9 0");
}

// `date -u -d 2026-03-01T12:00:00Z +%s` prints 1772366400.
TEST_F(TextTable, IsoTimesBecomeUnixSeconds) {
  EXPECT_EQ(Read("t;x\n2026-03-01T12:00:00Z;1\n2026-03-01 12:00:00.25;1\n"
                 "2026-03-01T13:30:00,5+01:30;1\n20260301T120001Z;1\n",
                 {"t"}, Field::kTime),
            "1772366400|1772366400.25|1772366400.5|1772366401");
  EXPECT_HAS(Read("t,x\n01/02/2026 12:00:00,1\n", {"t", "x"}, Field::kTime),
             "ISO 8601");
}

template <typename T>
std::string Bytes(std::initializer_list<T> values, bool big_endian = false) {
  std::string bytes;
  for (const T value : values) {
    std::string one(sizeof(T), '\0');
    std::memcpy(one.data(), &value, sizeof(T));
    if (big_endian) std::reverse(one.begin(), one.end());
    bytes += one;
  }
  return bytes;
}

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

class MatTable : public Reading {
 protected:
  std::string Write(mat_ft version, matio_compression compression) {
    std::string path =
        workspace_.Path(absl::StrCat(version, compression, ".mat"));
    mat_t* file = Mat_CreateVer(path.c_str(), nullptr, version);
    const auto add = [&](const char* name, matio_classes kind, matio_types type,
                         size_t rows, size_t columns, void* data) {
      size_t dims[] = {rows, columns};
      matvar_t* variable = Mat_VarCreate(name, kind, type, 2, dims, data, 0);
      Mat_VarWrite(file, variable, compression);
      Mat_VarFree(variable);
    };
    double numbers[] = {0.5, 1.5, 2.5, 3.5, 4.5, 5.5};
    int16_t whole[] = {-1, 0, 1};
    add("x", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, 1, numbers);
    add("y", MAT_C_INT16, MAT_T_INT16, 1, 3, whole);
    add("pair", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, 1, numbers);
    add("matrix", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, 2, numbers);
    Mat_Close(file);
    return path;
  }
};

TEST_F(MatTable, VectorsAndMatrixColumnsAreColumnsInEveryVersion) {
  for (const mat_ft version : {MAT_FT_MAT5, MAT_FT_MAT73}) {
    for (const auto compression :
         {MAT_COMPRESSION_NONE, MAT_COMPRESSION_ZLIB}) {
      const std::string path = Write(version, compression);
      EXPECT_EQ(ReadPath(path, {"x", "y", "matrix[1]"}),
                "0.5 -1 3.5|1.5 0 4.5|2.5 1 5.5");
      EXPECT_HAS(ReadPath(path, {"x", "pair"}), "\"pair\" has 2 values");
      const std::string bytes = *ReadFile(path, 1 << 20);
      EXPECT_HAS(Read(bytes.substr(0, bytes.size() - 20)), "cut off");
    }
  }
}

TEST_F(MatTable, AnArrayThatIsNotWhatItDeclaresIsRefused) {
  std::string plain =
      *ReadFile(Write(MAT_FT_MAT5, MAT_COMPRESSION_NONE), 1 << 20);
  plain.replace(plain.find(Bytes<int32_t>({3, 1}), 128), 8,
                Bytes<int32_t>({4, 1}));
  EXPECT_HAS(Read(plain, {"x"}), "damaged");
  std::string packed =
      *ReadFile(Write(MAT_FT_MAT5, MAT_COMPRESSION_ZLIB), 1 << 20);
  packed.back() ^= 1;  // In the checksum.
  EXPECT_HAS(Read(packed, {"matrix[0]"}), "damaged");
}

using UlogTable = Reading;

std::string Message(char type, absl::string_view payload) {
  return absl::StrCat(Bytes({static_cast<uint16_t>(payload.size())}) + type,
                      payload);
}

std::string Sample(uint16_t id, uint64_t time, float value) {
  return Message('D', Bytes({id}) + Bytes({time}) + Bytes({value}));
}

// Topics a, b and b[1] have the ids 0, 1 and 2.
std::string Ulog(absl::string_view body, absl::string_view appended = "",
                 uint64_t flags = 0) {
  const std::string rest = absl::StrCat(
      Message('F', "a:uint64_t timestamp;float v;uint8_t[4] _padding0;"),
      Message('F', "b:uint64_t timestamp;float v;"), Message('A', "\0\0\0a"s),
      Message('A', "\0\1\0b"s), Message('A', "\1\2\0b"s), body);
  constexpr uint64_t kHeaderAndFlags = 16 + 43;
  const uint64_t offset = appended.empty() ? 0 : kHeaderAndFlags + rest.size();
  return absl::StrCat("ULog\x01\x12\x35\x01", Bytes<uint64_t>({0}),
                      Message('B', Bytes<uint64_t>({0, flags, offset, 0, 0})),
                      rest, appended);
}

TEST_F(UlogTable, TopicsAreAlignedByStampWithoutLookingAhead) {
  // b's messages are written out of step with a's, both early and late.
  const std::string log =
      Ulog(Sample(1, 15, 7) + Sample(1, 21, 8) + Sample(0, 10, 1) +
           Sample(0, 20, 2) + Sample(0, 30, 3) + Sample(1, 30, 9) +
           Sample(2, 5, -1) + Sample(1, 31, 10));
  EXPECT_EQ(Read(log, {"timestamp", "a.v", "b.v", "b[1].v"}),
            "10 1 nan -1|20 2 7 -1|30 3 9 -1");
  EXPECT_EQ(Read(log, {"b.v", "a.v"}), "7 1|8 2|9 3|10 3");
}

TEST_F(UlogTable, AStateWhoseTopicFellSilentIsMissing) {
  const std::string log = Ulog(Sample(1, 1'000, 7) + Sample(1, 2'000, 8) +
                               Sample(0, 3'000, 1) + Sample(0, 900'000, 2));
  EXPECT_EQ(Read(log, {"a.v", "b.v"}, Field::kMeasurement), "1 8|2 nan");
  EXPECT_EQ(Read(log, {"a.v", "b.v"}), "1 8|2 8");
}

TEST_F(UlogTable, NestedFormatsAndArraysAreFlattened) {
  const std::string log =
      Ulog(Message('F', "c:char[2] tag;part[2] parts;uint64_t timestamp;") +
           Message('F', "part:int8_t[2] q;uint8_t _padding0;") +
           Message('A', "\0\3\0c"s) +
           Message('D', "\3\0hi"s + Bytes<int8_t>({1, 2, 0, 3, -4, 0}) +
                            Bytes<uint64_t>({99})));
  EXPECT_EQ(Read(log, {"c.parts[0].q[1]", "c.parts[1].q[1]", "c.timestamp"}),
            "2 -4 99");
}

TEST_F(UlogTable, LossesAreBreaksAndUnknownMessagesAreSkipped) {
  const std::string sync = Message('S', "\x2F\x73\x13\x20\x25\x0C\xBB\x12");
  const std::string log =
      Ulog(Sample(0, 1, 1) + Message('Z', "new") + Sample(0, 2, 2) +
               Message('O', "\5\0"s) + Sample(0, 3, 3) + "\0\0\0junk"s + sync +
               Sample(0, 4, 4) + Sample(0, 5, 5).substr(0, 9),
           Sample(0, 6, 6) + Sample(0, 7, 7).substr(0, 9), 1);
  EXPECT_EQ(Read(log, {"a.v"}), "1|2|!3|!4|!6");
  EXPECT_HAS(Warnings(), "damaged at byte");
  EXPECT_HAS(Warnings(), "cut off");
}

TEST_F(UlogTable, UnknownFlagsAndEndlessFormatsAreRefused) {
  EXPECT_HAS(Read(Ulog(Sample(0, 1, 1), "", 2)), "incompatible flag");
  EXPECT_EQ(Read(Ulog(Message('F', "c:c[9] again;") + Message('A', "\0\3\0c"s) +
                      Sample(0, 1, 1)),
                 {"a.v"}),
            "1");
  EXPECT_HAS(Warnings(), "nested too deeply");
}

}  // namespace
}  // namespace reachmon::trainer
