#pragma once

/// Lets code that is written for one cell use a law that is called on arrays.

#include <cstddef>
#include <fracflow/law.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace fracflow::detail {

/// Collects what its thread asks of laws on arrays.
class LawBatch {
 public:
  LawBatch(const LawBatch&) = delete;
  LawBatch& operator=(const LawBatch&) = delete;

  /// Calls `body(k)` for each k in [begin, end). A law on arrays gives NaN for a speed that is new
  /// to it. It then gets all those speeds at once, and the bodies that lacked one are run again. So
  /// a body must bear NaN, and its last run must undo the earlier ones. It must not wait for tasks.
  template <class Body>
  static void for_each(int begin, int end, const Body& body) {
    LawBatch batch;
    std::vector<int> again;
    const auto attempt = [&](int k) {
      batch.lacks_ = false;
      body(k);
      if (batch.lacks_) again.push_back(k);
    };
    for (int k = begin; k < end; ++k) attempt(k);
    while (!again.empty()) {
      batch.call_laws();
      for (const int k : std::exchange(again, {})) attempt(k);
    }
  }

  /// Whether the body in hand will be run again.
  [[nodiscard]] static bool is_provisional();
  /// m(u). Outside `for_each`, the law is called for this speed alone.
  [[nodiscard]] static double ask(const Law::ArrayFunction& law, double speed, const Site& site);

 private:
  struct Question {
    const Law::ArrayFunction* law;
    double speed;
    Point x;
    int cell;

    bool operator==(const Question&) const = default;
  };
  struct QuestionHash {
    std::size_t operator()(const Question& question) const;
  };
  struct Answer {
    double m = 0;
    bool is_known = false;
  };
  using Answers = std::unordered_map<Question, Answer, QuestionHash>;

  LawBatch();
  ~LawBatch();
  void call_laws();

  LawBatch* outer_;
  Answers answers_;
  /// In the order in which they were asked.
  std::vector<Answers::value_type*> open_;
  bool lacks_ = false;
};

}  // namespace fracflow::detail
