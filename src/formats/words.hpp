#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow::detail {

[[nodiscard]] std::string_view trimmed(std::string_view text);
[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string upper_case(std::string_view text);
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, char separator);
[[nodiscard]] std::vector<std::string_view> words_of(std::string_view text);
/// Blanks part the `words`.
[[nodiscard]] bool is_among(std::string_view word, std::string_view words);
[[nodiscard]] std::string joined(const std::vector<std::string>& items,
                                 std::string_view separator = ", ");

/// The whole text as a number, whatever the locale. Takes a leading +, and Fortran's 1D-3.
[[nodiscard]] std::optional<double> parse_number(std::string_view text, bool decimal_comma = false);
/// NA, NULL and their like, which programs write for an empty field.
[[nodiscard]] bool marks_no_value(std::string_view field);

/// In quotes and cut short, for messages.
[[nodiscard]] std::string in_quotes(std::string_view text);
/// "did you mean 'x'?" if one of `known` is close to `word`, else "use one of a, b, c".
[[nodiscard]] std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace fracflow::detail
