// The programs, as a user runs them.
#include <fcntl.h>
#include <netinet/in.h>

#include <csignal>
#include <filesystem>
#include <future>
#include <thread>

#include "companion/program/descriptor.h"
#include "companion/program/endpoint.h"
#include "tests/unit/companion/flight.h"

namespace reachmon::companion {
namespace {

using test::CsvColumn;
using test::CsvNumbers;

constexpr char kEmulated[] =
    "qemu-aarch64 " REACHMON_AARCH64_BUILD "/bin/reachmon-fly";

// A socket on a free port of the loopback.
struct Port {
  explicit Port(int type)
      : socket(::socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_in any = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    EXPECT_EQ(bind(socket.get(), reinterpret_cast<sockaddr*>(&any), sizeof any),
              0);
    getsockname(socket.get(), endpoint.get(), &endpoint.size);
    std::memcpy(&any, endpoint.get(), sizeof any);
    name = absl::StrCat("127.0.0.1:", ntohs(any.sin_port));
  }

  Descriptor socket;
  Endpoint endpoint;
  std::string name;
};

class Program : public Flight {
 protected:
  Program() {
    workspace_.Write("model.pb",
                     TelemetryModel(InMetres(),
                                    R"(time: "LOCAL_POSITION_NED.time_boot_ms"
                                       keep { bound { name: "LOCAL_POSITION_NED.vx" min: -8 } })"));
    workspace_.Write("fence", R"(inside { polygon {
        x: [100, 100, -100, -100] y: [100, -100, -100, 100] } })");
  }

  // Flies out of the fence in real time, until the command asks for a hold.
  // `line` gives the descriptor that is joined to it.
  test::Outcome FlyWith(const std::string& command,
                        const std::function<int()>& line) {
    auto outcome = std::async(std::launch::async, [&] {
      return workspace_.Shell(
          "touch going; " + command +
          " --action hold --record . & while [[ -e going ]]; do sleep 0.05; "
          "done; kill $!; wait $!");
    });
    stand_in_.Set(absl::StrCat(R"("afresh": true, )", kSquare));
    const auto start = std::chrono::steady_clock::now();
    bool is_holding = false;
    for (double time = 0; !is_holding && time < 60;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      const std::chrono::duration<double> elapsed =
          std::chrono::steady_clock::now() - start;
      time = std::max(time, std::floor(10 * elapsed.count()) / 10);
      char bytes[4096];
      std::string heard;
      for (ssize_t got = 0; (got = read(line(), bytes, sizeof bytes)) > 0;)
        heard.append(bytes, got);
      const auto answer =
          stand_in_.Step(time, {{90 + 5 * time, 0, -20}, {5, 0, 0}}, heard);
      const std::string sent = absl::StrJoin(answer.packets, "");
      if (!sent.empty() && write(line(), sent.data(), sent.size()) < 0)
        continue;
      is_holding = answer.is_holding;
    }
    std::filesystem::remove(workspace_.Path("going"));
    test::Outcome result = outcome.get();
    EXPECT_TRUE(is_holding) << result.err;
    EXPECT_EQ(result.exit_code, 0) << result.err;
    return result;
  }

  test::Outcome FlyOverUdp(const std::string& command) {
    Port vehicle(SOCK_DGRAM);
    std::optional<Port> free(std::in_place, SOCK_DGRAM);
    EXPECT_EQ(connect(vehicle.socket.get(), free->endpoint.get(),
                      free->endpoint.size),
              0);
    const std::string name = free->name;
    free.reset();
    return FlyWith(command + " --link udp:" + name,
                   [&] { return vehicle.socket.get(); });
  }

  static void ExpectSameDecisions(const std::string& a, const std::string& b) {
    ASSERT_THAT(CsvColumn(a, "time"), Not(IsEmpty()));
    for (const char* name : {"time", "status", "late", "drift", "fallback"})
      EXPECT_EQ(CsvColumn(a, name), CsvColumn(b, name)) << name;
    EXPECT_THAT(CsvNumbers(a, "probability"),
                testing::Pointwise(testing::DoubleNear(1e-4),
                                   CsvNumbers(b, "probability")));
  }

  // A bad link, two walls, and a stretch outside `keep`.
  void WriteRecord() {
    radio_ = {0.05, 0.15, 0.1, 0.2};
    options_.holds = false;
    Begin("copter", kSquare, workspace_.Read("model.pb"));
    North(11);
    North(5, -10);
    North(30, -6);
    workspace_.Write("flight.tlog", loop_->record);
  }

  test::Workspace workspace_;
};

TEST_F(Program, OverUdpItHoldsAndItsRecordGivesWatchTheSameDecisions) {
  const test::Outcome flown = FlyOverUdp("reachmon fly model.pb --fence fence");
  EXPECT_THAT(flown.out, HasSubstr(",asking to hold,"));
  ExpectSameDecisions(
      flown.out,
      workspace_
          .Expect(
              "reachmon watch model.pb *.tlog --fence fence --threshold .99")
          .out);
}

TEST_F(Program, OverTcpItConnectsAgain) {
  Port server(SOCK_STREAM);
  ASSERT_EQ(listen(server.socket.get(), 1), 0);
  Descriptor line;
  int connections = 0;
  std::signal(SIGPIPE, SIG_IGN);
  FlyWith("reachmon-fly model.pb --link tcp:" + server.name, [&] {
    Descriptor next(
        accept4(server.socket.get(), nullptr, nullptr, SOCK_NONBLOCK));
    if (next.is_open() && ++connections > 1) line = std::move(next);
    return line.get();
  });
  EXPECT_EQ(connections, 2);
}

TEST_F(Program, OverASerialPortItHoldsAndShowsALineOnATerminal) {
  const Descriptor line(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK));
  const Descriptor screen(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK));
  ASSERT_EQ(unlockpt(line.get()) + unlockpt(screen.get()), 0);
  const std::string device = ptsname(line.get());
  std::string error;
  const Descriptor raw = OpenSerial(device, 921600, error);
  std::string shown;
  FlyWith(absl::StrCat("reachmon fly model.pb --link serial:", device,
                       ":921600 >", ptsname(screen.get())),
          [&] {
            char bytes[256];
            shown.append(bytes, std::max<ssize_t>(0, read(screen.get(), bytes,
                                                          sizeof bytes)));
            return line.get();
          });
  EXPECT_THAT(shown, HasSubstr("\r\x1b[Knot protecting"));
  EXPECT_THAT(shown, Not(HasSubstr("time,")));
}

TEST_F(Program, AReplayAndWatchAgreeOnARecordOfABadLink) {
  WriteRecord();
  const std::string options = " --fence fence --threshold 0.9";
  const test::Outcome flown = workspace_.Expect(
      "reachmon fly model.pb --link tlog:flight.tlog" + options);
  EXPECT_THAT(flown.out, HasSubstr(",unsafe,"));
  EXPECT_THAT(flown.err, HasSubstr("outside the model's use"));
  ExpectSameDecisions(
      flown.out,
      workspace_.Expect("reachmon watch model.pb flight.tlog" + options).out);
}

TEST_F(Program, AFenceOnTheGlobeNeedsNoOrigin) {
  WriteRecord();
  workspace_.Write(
      "site", "inside { circle { latitude: 47.4 longitude: 8.5 radius: 30 } }");
  const test::Outcome flown = workspace_.Expect(
      "reachmon fly model.pb --link tlog:flight.tlog --fence site");
  EXPECT_THAT(CsvNumbers(flown.out, "clearance"),
              testing::Contains(testing::DoubleNear(30, 0.01)));
}

TEST_F(Program, TheEmulatedAarch64ProgramIsSmallAndDecidesAsTheHostDoes) {
  if (!std::filesystem::exists(REACHMON_AARCH64_BUILD "/bin/reachmon-fly"))
    GTEST_SKIP() << "scripts/hil builds it";
  WriteRecord();
  const std::string replay = " model.pb --link tlog:flight.tlog";
  const std::string host = workspace_.Expect("reachmon fly" + replay).out;
  EXPECT_THAT(host, HasSubstr(",warning,"));
  ExpectSameDecisions(workspace_.Expect(kEmulated + replay).out, host);
  FlyOverUdp(std::string(kEmulated) + " model.pb");

  workspace_.Expect("cpack --config " REACHMON_AARCH64_BUILD
                    "/CPackConfig.cmake -B . && dpkg-deb -x *_arm64.deb tree");
  EXPECT_THAT(workspace_.Expect("file tree/usr/bin/reachmon-fly").out,
              testing::ContainsRegex("aarch64.*statically linked"));
  EXPECT_LT(
      std::filesystem::file_size(workspace_.Path("tree/usr/bin/reachmon-fly")),
      1'500'000);
  EXPECT_THAT(
      workspace_.Read("tree/usr/lib/systemd/system/reachmon-fly.service"),
      HasSubstr("ExecStart=/usr/bin/reachmon-fly "));
}

TEST_F(Program, BadInputIsNamedAndLosesNothing) {
  WriteRecord();
  const Port taken(SOCK_DGRAM);
  workspace_.Write("other.pb", trainer::SealModel(test::StraightPathModel()));
  workspace_.Expect("reachmon fly other.pb --link tlog:flight.tlog", 1,
                    "needs the column \"x\"");
  for (const char* program : {"reachmon fly ", "reachmon-fly "}) {
    const auto expect = [&](const std::string& rest, int code,
                            const char* why) {
      workspace_.Expect(program + rest, code, why);
    };
    const std::string replay = "model.pb --link tlog:flight.tlog ";
    expect("model.pb", 2, "--link");
    expect("model.pb --link udp:14550", 2, "udp:HOST:PORT");
    expect("model.pb --link udp:" + taken.name, 1, "cannot listen");
    expect("model.pb --link serial:fence", 1, "not a serial device");
    expect("model.pb --link tlog:fence", 1, "no vehicle");
    expect("fence --link tlog:flight.tlog", 1, "model");
    expect("other.pb --link tlog:flight.tlog", 1, "MAVLink");
    expect(replay + "--threshold nan", 2, "--threshold");
    expect(replay + "--action land", 2, "--action");
    expect(replay + "--hold-mode 5", 2, "needs --action hold");
    expect(replay + "--key fence", 1, "64 hexadecimal digits");
    expect(replay + "--record flight.tlog", 1, "File exists");
    EXPECT_EQ(workspace_.Read("flight.tlog"), loop_->record);
  }
}

}  // namespace
}  // namespace reachmon::companion
