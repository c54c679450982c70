#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace fracflow::detail {

/// Reads the numbers of a .msh file, as text or as bytes. Every fault throws InputError.
class Scanner {
 public:
  Scanner(std::string_view bytes, std::string_view file) : all_(bytes), rest_(bytes), file_(file) {}

  /// How the next numbers are stored.
  bool binary = false;
  bool swapped = false;

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  /// The rest of the line, trimmed.
  std::string_view line();
  /// And comments.
  void skip_blanks();
  std::string_view word();
  /// The rest of the line, without its quotes, in UTF-8.
  std::string quoted();
  /// Takes the word that closes `section`, which is like "$nodes".
  void end_section(std::string_view section);

  double real();
  /// In a binary file these take 4 and 8 bytes.
  int integer();
  std::int64_t wide();
  /// Refuses a count of things that the rest of the file is too short to hold.
  [[nodiscard]] std::size_t checked_count(std::int64_t count, std::size_t numbers_each,
                                          std::string_view what) const;

  [[noreturn]] void refuse(std::string_view fault) const;

 private:
  template <class Number>
  Number raw();
  std::int64_t whole_word();
  [[noreturn]] void refuse_end() const;

  std::string_view all_;
  std::string_view rest_;
  std::string_view file_;
};

}  // namespace fracflow::detail
