#include "tests/unit/data/reading.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

using namespace std::string_literals;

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
}

TEST_F(TextTable, EveryUsualFormOfADateGivesTheSameTime) {
  for (const char* date :
       {"2026/03/21 13:04:05.5", "21/03/2026 13:04:05.5",
        "3/21/2026 1:04:05.5 PM", "21.03.2026 13:04:05,5",
        "21-Mar-2026 13:04:05.500", "Sat, March 21, 2026 14:04:05.5 +0100"}) {
    EXPECT_EQ(Read(absl::StrCat("t;x\n", date, ";1\n"), {"t"}, Field::kTime),
              "1774098245.5")
        << date;
  }
}

TEST_F(TextTable, TheOrderOfADateIsAskedForUnlessARowShowsIt) {
  const std::string first = "t,x\n01/02/2026 00:00:00,1\n";
  EXPECT_HAS(Read(first, {"t"}, Field::kTime), "log.date_order");
  EXPECT_EQ(Read(first + "13/02/2026 00:00:00,1\n", {"t"}, Field::kTime),
            "1769904000|1770940800");
  EXPECT_EQ(Read(first + "01/13/2026 00:00:00,1\n", {"t"}, Field::kTime),
            "1767312000|1768262400");
}

TEST_F(TextTable, AClockRunsOnPastMidnight) {
  EXPECT_EQ(
      Read("t,x\n23:59:59.5,1\n00:00:00,1\n0:00:01,1\n", {"t"}, Field::kTime),
      "86399.5|86400|86401");
  EXPECT_EQ(Read("t,x\n0 days 00:00:01.5,1\n1 days 00:00:00,1\n", {"t"},
                 Field::kTime),
            "1.5|86400");
}

TEST_F(TextTable, EveryUsualFormOfAListGivesItsElements) {
  for (const char* list :
       {"\"[1.5, -2]\"", "[1.5, -2]", "[ 1.5 -2. ]", "\"(1.5, -2)\"", "1.5 -2",
        "{1.5;-2}", "\"array([1.5, -2.], dtype=float32)\"",
        "\"[np.float64(1.5), np.float64(-2.0)]\"", "\"[[1.5], [-2]]\""}) {
    EXPECT_EQ(Read(absl::StrCat("t,p\n0,", list, "\n1,\n2,", list, "\n"),
                   {"p[0]", "p[1]"}),
              "1.5 -2|nan nan|1.5 -2")
        << list;
  }
  EXPECT_EQ(Read("t,p\n0,[1 2]\n1,[3]\n2,\"[, 4]\"\n", {"p[1]"}), "2|nan|4");
  EXPECT_HAS(Read("t,p\n0,[1 2]\n1,[3 4]\n2,[1 ... 9]\n", {"p[1]"}), "line 4");
  EXPECT_HAS(Read("t,p\n0,[1 2]\n", {"p"}), "is a list");
}

TEST_F(TextTable, RowsThatAllLackTheLastColumnsAreReadWithAWarning) {
  const std::string table = "x,y,z\n1,2\n3,4\n";
  EXPECT_EQ(Read(table), "1 2|3 4");
  EXPECT_HAS(Warnings(), "only 2 of the header's 3");
  EXPECT_HAS(Read(table, {"z"}), "the row has 2 cells");
}

TEST_F(TextTable, NeitherARowNorACommentIsTakenForPartOfTheHeader) {
  EXPECT_EQ(Read("k,x,y,mode\n1,,,A\n2,3,4,A\n"), "nan nan|3 4");
  for (const char* title : {"# taken on the roof", "A walk in the park"})
    EXPECT_HAS(Read(absl::StrCat(title, "\n1 2 3\n4 5 6\n")), "no header");
}

}  // namespace
}  // namespace reachmon::trainer
