#include "examples/mission/stand_in/stand_in.h"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"

namespace mission {

StandIn::StandIn() {
  constexpr char kModules[] = "NODE_PATH=" REACHMON_NODE_PATH;
  const char* const words[] = {"env", kModules, "node", REACHMON_STAND_IN,
                               nullptr};
  int ends[2] = {-1, -1};
  socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO})
    posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
  const int error = posix_spawnp(&process_, words[0], &actions, nullptr,
                                 const_cast<char**>(words), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  channel_ = fdopen(ends[0], "r");
  if (error != 0 || channel_ == nullptr)
    throw std::runtime_error("cannot start the stand-in");
}

StandIn::~StandIn() {
  std::fclose(channel_);
  waitpid(process_, nullptr, 0);
}

void StandIn::Set(const std::string& changes) {
  changes_.push_back("{" + changes + "}");
}

StandIn::Answer StandIn::Step(double time, const Motion& motion,
                              const std::string& heard) {
  const std::string request = absl::StrFormat(
      R"({"time":%.4f,"epoch":%.3f,"state":[%s,%s],"heard":"%s","changes":[%s]})"
      "\n",
      time, epoch, absl::StrJoin(motion.position, ","),
      absl::StrJoin(motion.velocity, ","), absl::BytesToHexString(heard),
      absl::StrJoin(changes_, ","));
  changes_.clear();
  send(fileno(channel_), request.data(), request.size(), MSG_NOSIGNAL);
  Answer answer;
  for (char text[1024]; std::fgets(text, sizeof text, channel_) != nullptr;) {
    absl::string_view line = absl::StripSuffix(text, "\n");
    if (absl::ConsumePrefix(&line, "end")) {
      answer.is_holding = !line.empty();
      return answer;
    }
    if (absl::ConsumePrefix(&line, "sent ")) {
      answer.packets.push_back(absl::HexStringToBytes(line));
    } else {
      answer.log.emplace_back(line);
    }
  }
  throw std::runtime_error("the stand-in has stopped; is Node.js installed?");
}

}  // namespace mission
