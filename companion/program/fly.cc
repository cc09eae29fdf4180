#include "companion/program/fly.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>
#include <ctime>

#include "companion/flight/format.h"
#include "companion/program/descriptor.h"
#include "companion/program/display.h"

namespace reachmon::companion {
namespace {

volatile std::sig_atomic_t is_stopped = 0;

void StopOnSignals() {
  struct sigaction action = {};
  action.sa_handler = [](int) { is_stopped = 1; };
  for (const int number : {SIGINT, SIGTERM})
    sigaction(number, &action, nullptr);
  // A closed pipe or a full disk must not end the watch.
  for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
}

// A record is written in place, so that a power failure leaves all that came
// before. It never replaces a file.
Descriptor CreateRecord(const std::string& path, Failure& failure) {
  const auto create = [](const std::string& name) {
    return Descriptor(
        open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644));
  };
  struct stat found = {};
  const bool is_folder =
      stat(path.c_str(), &found) == 0 && S_ISDIR(found.st_mode);
  char date[32];
  const std::time_t now = std::time(nullptr);
  std::strftime(date, sizeof date, "%Y%m%d-%H%M%S", std::gmtime(&now));
  for (int count = 1;; ++count) {
    Descriptor file =
        create(is_folder ? path + Format("/%s-%d.tlog", date, count) : path);
    if (file.is_open()) return file;
    if (is_folder && errno == EEXIST) continue;
    failure = {SystemError(path, "cannot create the record")};
    return file;
  }
}

class Session : public Outlet {
 public:
  Session(const LiveModel& model, FlightOptions options, Link& link,
          Descriptor record)
      : link_(link),
        record_(std::move(record)),
        display_(model.has_frame(), /*may_wait=*/!link.is_live()),
        companion_(model, std::move(options), *this) {}

  Failure Run() {
    constexpr int64_t kTick = 50'000;
    for (int64_t due = 0; is_stopped == 0 && !link_.has_ended();) {
      const std::optional<mavlink::Packet> packet = link_.Next(due);
      stamp_ = link_.Now();
      const double now = static_cast<double>(stamp_) / 1e6;
      if (packet && companion_.Receive(*packet, now)) link_.Adopt();
      if (stamp_ < due) continue;
      due = stamp_ + kTick;
      companion_.Tick(now);
      display_.Refresh(companion_.report(), now);
      if (link_.trouble() != trouble_ && !(trouble_ = link_.trouble()).empty())
        Note(trouble_);
      Save();
    }
    Save();
    if (link_.is_live()) return {};
    if (display_.has_lost_rows()) return {"cannot write to standard output"};
    if (!has_stepped_)
      return {"the record has no vehicle with the model's messages"};
    return {link_.trouble()};
  }

 private:
  void Send(std::string_view packet) override { link_.Send(packet); }
  void Record(std::string_view packet) override {
    if (record_.is_open()) (unsaved_ += mavlink::EncodeStamp(stamp_)) += packet;
  }
  void Step(double time, const Verdict& verdict,
            const Report& report) override {
    has_stepped_ = true;
    display_.Step(time, verdict, report);
  }
  void Note(const std::string& text) override { display_.Note(text); }

  void Save() {
    if (!unsaved_.empty() &&
        write(record_.get(), unsaved_.data(), unsaved_.size()) !=
            static_cast<ssize_t>(unsaved_.size())) {
      Note(
          "warning: the record cannot be written, and ends here; is the disk "
          "full?");
      record_ = Descriptor();
    }
    unsaved_.clear();
  }

  Link& link_;
  Descriptor record_;
  std::string unsaved_;
  int64_t stamp_ = 0;
  std::string trouble_;
  bool has_stepped_ = false;
  Display display_;
  Companion companion_;
};

Failure ReadKey(const std::string& path, FlightOptions& options) {
  if (path.empty()) return {};
  Failure failure;
  options.key = mavlink::ParseKey(ReadSmallFile(path, failure.message));
  if (options.key || !failure.message.empty()) return failure;
  return {path +
          ": a key is 64 hexadecimal digits, or 32 bytes; for a passphrase, "
          "use `printf %s PHRASE | sha256sum | cut -c -64`"};
}

}  // namespace

Failure Fly(std::string_view model_bytes, const FlySettings& settings) {
  FlightOptions options = {settings.judge,     settings.action == "hold",
                           settings.hold_mode, settings.system,
                           std::nullopt,       settings.site};
  if (options.hold_mode && !options.holds)
    return {"--hold-mode needs --action hold", /*is_usage=*/true};
  Failure failure;
  const std::unique_ptr<Link> link = Link::Open(settings.link, failure);
  if (link == nullptr) return failure;
  const auto model = LiveModel::Load(model_bytes, failure.message);
  if (model == nullptr) return {settings.model + ": " + failure.message};
  if (!settings.judge.threshold && model->certified_threshold > 1) {
    return {settings.model +
            ": its certificate accepts no state; pass --threshold, or certify "
            "it on more flights"};
  }
  failure = ReadKey(settings.key, options);
  Descriptor record;
  if (failure.message.empty() && !settings.record.empty())
    record = CreateRecord(settings.record, failure);
  if (!failure.message.empty()) return failure;
  StopOnSignals();
  return Session(*model, std::move(options), *link, std::move(record)).Run();
}

}  // namespace reachmon::companion
