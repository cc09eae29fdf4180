#include "tests/end_to_end/validation/fixture.h"

#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace reachmon::test {
namespace {

// Appended to a copy of a report, it lists what the browser finds wrong.
constexpr char kInspector[] = R"js(<script>
addEventListener("load", async () => {
  const faults = [];
  const each = (selector) => [...document.querySelectorAll(selector)];
  for (const part of each("details")) part.open = true;
  for (const id of "origin scores map reliability episodes alarms cost".split(" "))
    if (!document.getElementById(id)) faults.push("no section " + id);
  if (each("script").length != 1 || each("img, b, [onerror], [src]").length)
    faults.push("a name became markup");
  if (document.documentElement.scrollWidth > innerWidth) faults.push("too wide");
  for (const svg of each("figure svg")) {
    if (svg.ownerSVGElement) continue;
    const frame = svg.getBoundingClientRect();
    if (/nan|inf/.test(svg.outerHTML.replace(/href="[^"]*"/g, "")))
      faults.push("a number is not finite");
    for (const mark of svg.querySelectorAll("text, path, circle")) {
      if (mark.ownerSVGElement != svg) continue;  // It is clipped on purpose.
      const box = mark.getBoundingClientRect();
      if (box.left < frame.left - 1 || box.right > frame.right + 1 ||
          box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
        faults.push("cut off: " + mark.outerHTML.slice(0, 80));
    }
  }
  if (!each("#map image, #map svg svg").length) faults.push("no map");
  for (const image of each("image")) {
    const copy = new Image();
    copy.src = image.getAttribute("href");
    const loaded = await new Promise((done) => {
      copy.onload = () => done(true);
      copy.onerror = () => done(false);
    });
    if (!loaded || !copy.src.startsWith("data:")) faults.push("a bad image");
  }
  document.body.textContent =
      "faults: [" + faults.slice(0, 5) + "]\n" + document.body.innerText;
});
</script>)js";

}  // namespace

void Validation::Prepare(absl::string_view system,
                         absl::string_view training_flags, int episodes) {
  Succeed(absl::StrFormat(
      "reachmon simulate %1$s %2$s -o train.csv --problem problem && "
      "reachmon train problem train.csv -o model.pb --features 32 && "
      "reachmon simulate %1$s --episodes %3$d --seed 2 -o new.csv",
      system, training_flags, episodes));
}

std::string Validation::ExpectSoundReport() {
  // The page's own policy would stop the inspector, and hide an injection.
  workspace_.Write("inspected.html",
                   absl::StrReplaceAll(workspace_.Read("report.html"),
                                       {{"Content-Security-Policy", "none"}}) +
                       kInspector);
  std::string text = Succeed(absl::StrCat(
      "timeout 200 chromium --headless --disable-gpu --disable-quic "
      "--no-first-run --disable-background-networking "
      "--disable-component-update --disable-sync --user-data-dir=profile ",
      geteuid() == 0 ? "--no-sandbox " : "",
      "--window-size=1150,900 --virtual-time-budget=10000 --dump-dom "
      "\"file://$PWD/inspected.html\""));
  text.erase(0, text.find("<body>"));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "faults: []", text.substr(0, 600));
  return text;
}

}  // namespace reachmon::test
