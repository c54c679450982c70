#include "support/parsers.hpp"

#include <bit>
#include <random>

#include "store/record.hpp"
#include "support/program.hpp"

namespace test {

TEST_CASE("a damaged file is read or refused, and nothing else") {
  const Words tokens{"-1", "1e999", "nan",  "99999999999999",     "\"",  "\n", ",", ";", "[", "]",
                     "{",  "=",     "\xff", std::string(1, '\0'), "END", "$"};
  for (const Parser& parser : all_parsers()) {
    std::mt19937 random(1);
    int refused = 0;
    for (int trial = 0; trial < 1500; ++trial) {
      std::string bytes = parser.seeds[trial % parser.seeds.size()];
      for (int edits = 1 + trial % 3; edits > 0 && !bytes.empty(); --edits) {
        const std::size_t at = random() % bytes.size();
        const auto kind = random() % 8;
        if (kind == 0) bytes.resize(at);
        if (kind == 1) bytes.insert(at, bytes.substr(random() % bytes.size(), 20));
        if (kind >= 2)
          bytes.replace(
              at, random() % 4,
              kind < 6 ? tokens[random() % tokens.size()] : std::to_string(random() % 10));
      }
      INFO(parser.name, ": ", bytes);
      try {
        parser.parse(bytes);
      } catch (const InputError& fault) {
        ++refused;
        CHECK(contains(fault.what(), ": "));
      } catch (const detail::BadRecord&) {
        ++refused;
      }
    }
    CHECK(refused > 100);
    CHECK(refused < 1500);
  }
}

TEST_CASE("any byte of a record reads as a flag") {
  detail::RecordWriter writer("anyflags", 1);
  for (const std::uint8_t byte : {0, 1, 2, 255}) writer.put(byte);
  const std::vector<std::byte> bytes = std::move(writer).seal();
  detail::RecordReader reader(bytes, "anyflags", 1);
  for (const std::uint8_t expected : {0, 1, 1, 1}) {
    bool flag = false;
    reader.get(flag);
    CHECK(std::bit_cast<std::uint8_t>(flag) == expected);
  }
}

}  // namespace test
