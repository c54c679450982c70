#include <mutex>

#include "examples/paper/paper_case.hpp"
#include "store/file.hpp"
#include "support/checks.hpp"

namespace test {

TEST_CASE("a cache spares the factorisations, and is never used when it does not fit") {
  const Scratch folder;
  std::mutex mutex;
  std::vector<std::string> notes;
  const auto factorisations = [&](const paper::Case& setup, const std::filesystem::path& cache) {
    notes.clear();
    const auto note = [&](std::string_view text) {
      const std::scoped_lock lock(mutex);
      notes.emplace_back(text);
    };
    const Result result = setup.run({.subdomains = 6}, {.cache = cache.string(), .note = note});
    CHECK(result.solution.save() == setup.run({.subdomains = 6}).solution.save());
    return result.work.subdomain_factorizations;
  };
  CHECK(factorisations({}, folder.path()) == 6);
  const std::vector<std::filesystem::path> entries(
      std::filesystem::directory_iterator(folder.path()), {});
  CHECK(factorisations({.law = Law::cross(1, 1, 1.5), .transmissivity = 3}, folder.path()) == 0);
  CHECK(factorisations({.steps = 4}, folder.path()) == 6);
  CHECK(factorisations({.exchange = 1}, folder.path()) > 0);
  CHECK(notes.empty());

  const std::vector<std::function<void(std::string&)>> damages{
      [](std::string& bytes) { bytes.resize(bytes.size() / 2); },
      [](std::string& bytes) { bytes[bytes.size() / 3] ^= 1; },
      [](std::string& bytes) { bytes.clear(); },
      [&](std::string& bytes) { bytes = detail::read_file(entries.back()); }};
  for (const auto& damage : damages) {
    std::string bytes = detail::read_file(entries[0]);
    damage(bytes);
    detail::write_file(entries[0], bytes);
    CHECK(factorisations({}, folder.path()) <= 1);
    REQUIRE(notes.size() == 1);
    CHECK(contains(notes[0], "rebuilding"));
  }
  CHECK(factorisations({}, folder.write("file", "") / "cache") == 6);
  CHECK(notes.size() == 1);
}

}  // namespace test
