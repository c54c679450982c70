#include "case/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>
#include <oneapi/tbb/enumerable_thread_specific.h>

#include <cmath>
#include <mutex>
#include <numbers>

#include "formats/limits.hpp"
#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

constexpr std::array all_variables{"x", "y", "z", "t", "u", "length", "gauss"};

/// muparser cuts two constant operands of && or || to integers, so that 0.5 is false. A variable
/// between them prevents that, and leaves the rounding of all else as it is.
std::string with_logic_unfolded(std::string_view text) {
  std::string result;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text.substr(k).starts_with("&&")) result += "&& TRUE ";
    if (text.substr(k).starts_with("||")) result += "|| FALSE ";
    result += text[k];
  }
  return result;
}

/// muparser keeps pointers to its variables and state of its own, so each thread has one.
struct Evaluator {
  Evaluator(const std::string& text, const std::vector<std::string>& variables) {
    for (const std::string& name : variables)
      parser.DefineVar(name, &values[std::find(all_variables.begin(), all_variables.end(), name) -
                                     all_variables.begin()]);
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineConst("_pi", std::numbers::pi);
    parser.DefineConst("inf", std::numeric_limits<double>::infinity());
    parser.DefineFun(
        "pow", +[](double base, double exponent) { return std::pow(base, exponent); });
    parser.DefineFun(
        "floor", +[](double x) { return std::floor(x); });
    parser.DefineFun(
        "erf", +[](double x) { return std::erf(x); });
    parser.DefineFun(
        "erfc", +[](double x) { return std::erfc(x); });
    // muparser's own take logarithms, and lose their digits near their zeros.
    parser.DefineFun(
        "asinh", +[](double x) { return std::asinh(x); });
    parser.DefineFun(
        "acosh", +[](double x) { return std::acosh(x); });
    parser.DefineFun(
        "atanh", +[](double x) { return std::atanh(x); });
    // First as it was written, so that an error gives the user's positions.
    parser.SetExpr(text);
    parser.Eval();
    parser.DefineVar("TRUE", &truth);
    parser.DefineVar("FALSE", &falsehood);
    parser.SetExpr(with_logic_unfolded(text));
    parser.Eval();
  }

  double truth = 1;
  double falsehood = 0;
  std::array<double, all_variables.size()> values{};
  mu::Parser parser;
};

/// In lower case, with ^ for ** and e for Fortran's d.
std::string plain_form(std::string_view given) {
  std::string text = lower_case(given);
  const auto is_digit = [&](std::size_t k) {
    return k < text.size() && text[k] >= '0' && text[k] <= '9';
  };
  for (std::size_t k = 1; k + 1 < text.size(); ++k) {
    if (text.compare(k, 2, "**") == 0) text.replace(k, 2, "^");
    const bool has_sign = text[k + 1] == '-' || text[k + 1] == '+';
    if (text[k] == 'd' && (is_digit(k - 1) || text[k - 1] == '.') &&
        is_digit(k + (has_sign ? 2 : 1)))
      text[k] = 'e';
  }
  return text;
}

bool assigns(std::string_view text) {
  for (std::size_t k = text.find('='); k != std::string_view::npos; k = text.find('=', k + 1)) {
    const bool compares =
        (k > 0 && std::string_view("<>!=").find(text[k - 1]) != std::string_view::npos) ||
        text.substr(k).starts_with("==");
    if (!compares) return true;
  }
  return false;
}

}  // namespace

struct Formula::Parsers {
  std::string text;
  std::vector<std::string> variables;
  std::vector<std::string> used;
  Frame frame;
  tbb::enumerable_thread_specific<std::unique_ptr<Evaluator>> evaluators;

  Evaluator& local() {
    std::unique_ptr<Evaluator>& own = evaluators.local();
    if (!own) {
      // muparser's constructor and first parse touch its statics.
      static std::mutex making;
      const std::scoped_lock lock(making);
      own = std::make_unique<Evaluator>(text, variables);
    }
    return *own;
  }
};

Formula::Formula(const Setting& setting, std::string_view variables, const Frame& frame,
                 const Measure& measure)
    : parsers_(std::make_shared<Parsers>()) {
  const std::string& text = parsers_->text = plain_form(setting.text());
  for (const std::string_view name : words_of(variables)) parsers_->variables.emplace_back(name);
  parsers_->frame = frame;
  if (std::ssize(text) > limits::formula_length)
    setting.refuse(fmt::format("shorten it to {} characters", limits::formula_length));
  if (assigns(text)) setting.refuse("a formula is an expression; compare with ==");
  try {
    mu::Parser& parser = parsers_->local().parser;
    if (parser.GetNumResults() != 1) setting.refuse("write decimals with a point, not a comma");
    for (const auto& [name, address] : parser.GetUsedVar()) parsers_->used.push_back(name);
  } catch (const mu::ParserError& fault) {
    const std::vector<std::string>& names = parsers_->variables;
    const std::optional<Amount> amount = split_amount(setting.value().text);
    if (amount && !measure.examples.empty()) {
      setting.refuse(conversion_of(amount->unit, measure).fault +
                     (names.empty() ? "" : "; in a formula, write * in each product, and no unit"));
    }
    if (const std::vector<std::string_view> words = words_of(setting.value().text);
        words.size() > 1 && is_unit(words.back()))
      setting.refuse(
          "a unit may follow one plain number only, with a decimal point, like \"0.4 mm\"; "
          "formulas are in SI");
    setting.refuse(fmt::format("give a number{} ({})",
                               names.empty() ? "" : ", or a formula in " + joined(names),
                               fault.GetMsg().substr(0, 120)));
  }
}

double Formula::operator()(const Site& site, const FractureTraits& traits, double speed) const {
  Evaluator& own = parsers_->local();
  const Frame& frame = parsers_->frame;
  for (int a = 0; a < 3; ++a)
    own.values[a] = frame.dimension == 2 && frame.axis_named(a) == 2 ? frame.level
                                                                     : site.x[frame.axis_named(a)];
  own.values[3] = site.t;
  own.values[4] = speed;
  own.values[5] = traits.length;
  own.values[6] = traits.gauss;
  return own.parser.Eval();
}

bool Formula::uses_any(std::string_view variables) const {
  const std::vector<std::string_view> names = words_of(variables);
  return std::ranges::find_first_of(parsers_->used, names) != parsers_->used.end();
}

}  // namespace fracflow::detail
