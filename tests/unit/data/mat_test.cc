#include <matio.h>

#include <numeric>

#include "tests/unit/data/reading.h"

namespace reachmon::trainer {
namespace {

class MatTable : public Reading {
 protected:
  static constexpr size_t kWide = 1100;

  // As Simulink saves two signals, of which each sample is a 1 x 2 matrix.
  static void AddScope(mat_t* file, double* numbers,
                       matio_compression compression) {
    const char* fields[] = {"values"};
    size_t two[] = {1, 2};
    size_t dims[] = {1, 2, 3};
    matvar_t* signals = Mat_VarCreateStruct("signals", 2, two, fields, 1);
    for (size_t i = 0; i < 2; ++i) {
      Mat_VarSetStructFieldByIndex(
          signals, 0, i,
          Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, 3, dims, numbers,
                        0));
    }
    Mat_VarWrite(file, signals, compression);
    Mat_VarFree(signals);
  }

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
    std::vector<double> wide(2 * kWide);
    std::iota(wide.begin(), wide.end(), 0);
    add("wide", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, kWide, wide.data());
    if (version != MAT_FT_MAT4) AddScope(file, numbers, compression);
    add("last", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, 1, numbers);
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
      EXPECT_EQ(ReadPath(path, {"wide[1]"}).substr(0, 6), "1|3|5|");
      EXPECT_EQ(ReadPath(path, {"signals[1].values[1]"}), "1.5|3.5|5.5");
      EXPECT_EQ(Warnings(), "");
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

TEST_F(MatTable, AFunctionHandleIsNamedAsTheCauseOfWhatIsHidden) {
  const std::string path = Write(MAT_FT_MAT73, MAT_COMPRESSION_NONE);
  const test::Outcome added = workspace_.Shell(R"sh(/usr/bin/python3 -c "
import h5py, numpy, sys
with h5py.File(sys.argv[1], 'a') as file:
    file['s/a'] = file['s/x'] = file['x'][:]
    file['s/f/separator'] = [[47]]
    for name, kind in [('s', 'struct'), ('s/a', 'double'), ('s/x', 'double'), ('s/f', 'function_handle')]:
        file[name].attrs['MATLAB_class'] = numpy.array(kind, 'S16')
" )sh" + path);
  ASSERT_EQ(added.exit_code, 0) << added.err;
  EXPECT_EQ(ReadPath(path, {"s.a"}), "0.5|1.5|2.5");
  EXPECT_HAS(Warnings(), "function handle");
}

TEST_F(MatTable, OtherFormsAreToldByTheirContent) {
  EXPECT_EQ(Read(*ReadFile(Write(MAT_FT_MAT4, MAT_COMPRESSION_NONE), 1 << 20)),
            "0.5 -1|1.5 0|2.5 1");
  EXPECT_HAS(Read("# Created by Octave 8\n# name: x\n# type: scalar\n1\n"),
             "save -v7");
}

}  // namespace
}  // namespace reachmon::trainer
